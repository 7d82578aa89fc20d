"""A notebook's functions, for use without running it."""

import ast
import re
import sys
from types import ModuleType
from typing import Any

from compstat import pairs
from compstat.collection import support
from compstat.collection.listing import notebooks, source, source_path


def code(name: str) -> str:
    """The text of a notebook and of its support code."""
    text = source(name)
    paths = [path for path in support.files(text) if path.suffix == ".py"]
    return "\n".join([text, *(path.read_bytes().decode("utf-8-sig", "replace") for path in paths)])


def with_borrowed(names: list[str]) -> list[str]:
    """These notebooks, and those whose definitions they use."""
    known, needed = notebooks(), list(names)
    for name in needed:
        borrowed = re.findall(r"definitions\(\s*[\"']([^\"']+)", code(name))
        needed.extend(other for other in dict.fromkeys(borrowed) if other in known and other not in needed)
    return needed


def is_definition(statement: ast.stmt) -> bool:
    match statement:
        case ast.Import() | ast.ImportFrom() | ast.FunctionDef() | ast.ClassDef():
            return True
        case ast.Assign(value=ast.Call(func=ast.Attribute(attr="definitions"))):
            return True
        case ast.Assign(targets=[target]):
            return ast.unparse(target).isupper()
    return False


def define(text: str, file: str, namespace: dict[str, Any]) -> None:
    """Run only the definitions. A capital name that needs the rest, as in `X = design(x)`, is left undefined."""
    tree = ast.parse(text, file)
    skip = ast.ExceptHandler(ast.Name("NameError", ast.Load()), None, [ast.Pass()])
    kept = filter(is_definition, tree.body)
    tree.body = [ast.Try([each], [skip], [], []) if isinstance(each, ast.Assign) else each for each in kept]
    exec(compile(ast.fix_missing_locations(tree), file, "exec"), namespace)


def own_definitions(name: str) -> ModuleType:
    path = source_path(name)
    module = ModuleType(f"compstat_notebook_{name}")
    sys.modules[module.__name__] = module  # dataclasses look their module up
    define(pairs.source(path), str(path), vars(module))
    return module


def definitions(name: str) -> ModuleType:
    """A notebook's imports, functions, classes and UPPER_CASE constants as a module. Nothing else in it runs.

    The module also has what `lent.py` in the notebook's support folder offers.
    """
    own = own_definitions(name)
    lent = next((path for path in support.files(source(name)) if path.name == "lent.py"), None)
    if lent is None:
        return own
    # A second module, so that the lesson's functions go on calling one another and not what is lent in their name.
    module, more = ModuleType(own.__name__), vars(support.load(lent.parent, "lent", vars(own)))
    vars(module).update(vars(own) | {key: value for key, value in more.items() if not key.startswith("__")})
    return module
