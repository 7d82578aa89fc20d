import functools
import tarfile

import pytest


@pytest.fixture(scope="session")
def kept(tmp_path_factory):
    """Gives the folder with a release's copy/, practice/ and defaults/. Tests share it, and must not change it."""

    @functools.cache
    def unpack(release):
        folder = tmp_path_factory.mktemp(release.name)
        with tarfile.open(release / "collection.tar.xz") as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)  # new in Python 3.11.4
            archive.extractall(folder)
        return folder

    return unpack
