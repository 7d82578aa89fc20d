"""Where the notebooks, their support and the data are, and a way to use a notebook's functions without running it."""

from compstat.collection.lending import code, define, definitions, is_definition, own_definitions, with_borrowed
from compstat.collection.listing import notebooks, source, source_path, strays
from compstat.collection.location import installed, root

__all__ = [
    "code",
    "define",
    "definitions",
    "installed",
    "is_definition",
    "notebooks",
    "own_definitions",
    "root",
    "source",
    "source_path",
    "strays",
    "with_borrowed",
]
