"""The runner's files and folders."""

import contextlib
import errno
import os
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from compstat.errors import require
from compstat.files import PARTIAL, replacing, write

__all__ = ["PARTIAL", "SWEEP_MANIFEST", "last_words", "naming", "replacing", "require_writable_folder", "write"]

SWEEP_MANIFEST = "sweep.json"
# These are the machine's fault, where other errors of the system come from a path that was given.
DISK_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    """Let a full disk name the file that was being written. A failed copy would name the one being read."""
    try:
        yield
    except OSError as error:
        if error.errno in DISK_ERRORS:
            raise OSError(error.errno, error.strerror, str(path)) from None
        raise


def last_words(log: IO[bytes]) -> str:
    """The last line that a process wrote to `log`."""
    log.seek(0)
    return "".join(log.read().decode(errors="replace").strip().splitlines()[-1:])


def require_writable_folder(folder: Path) -> None:
    """Refuse now what would fail after the work is done."""
    nearest = next(path for path in [folder, *folder.absolute().parents] if path.exists())
    require(nearest.is_dir(), f"{str(nearest)!r} is a file, not a folder")
    require(os.access(nearest, os.W_OK), f"the folder {str(nearest)!r} is not writable")


def require_free_notebook(path: Path) -> None:
    """Beside a .py of its name, jupytext and our own commands would take a new .ipynb for the other half."""
    require_writable_folder(path.parent)
    for taken in (path, path.with_suffix(".py")):
        require(not os.path.lexists(taken), f"{taken} exists, and may hold your work. Move it, or choose another --out")
