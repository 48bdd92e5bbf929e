"""Importing this says so if a user's own module hides the package of the kernels."""

from importlib.util import find_spec
from pathlib import Path

from fapmip.model import InputError

_found = find_spec("heuristics")
if _found and _found.origin and not Path(_found.origin).with_name("compiler").is_dir():
    _theirs = Path(_found.origin).parent if _found.submodule_search_locations else _found.origin
    raise InputError(f"{_theirs} hides fapmip's own package heuristics; rename it")
