import sys

import pytest
from IPython.core.interactiveshell import InteractiveShell

pytest.register_assert_rewrite("support", "worksheets")
pytest_plugins = ["by_notebook"]


@pytest.fixture(autouse=True, scope="module")
def _no_shell_left_behind():
    """An IPython started in this process would take over `display` and `__main__` for every later module."""
    main = sys.modules["__main__"]
    yield
    if InteractiveShell.initialized():
        InteractiveShell.instance().cleanup()
        InteractiveShell.clear_instance()
    sys.modules["__main__"] = main


@pytest.fixture(autouse=True)
def _only_a_slow_test_runs_a_notebook_again(request):
    from support import OTHER_RUNS  # not at the top, or its asserts would not be rewritten

    OTHER_RUNS.clear()
    yield
    if OTHER_RUNS and not request.node.get_closest_marker("slow"):
        pytest.fail(f"this runs all of {OTHER_RUNS[0]}: call its functions, or add @pytest.mark.slow", pytrace=False)
