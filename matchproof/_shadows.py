"""Our package names are short, so a user's own module can hide one. Importing this module says so plainly."""

import importlib.util
import sys
from pathlib import Path

for _name in ("formulations", "online_algorithms", "bounds", "adversaries", "proofs_check"):
    _spec = getattr(sys.modules[_name], "__spec__", None) if _name in sys.modules else importlib.util.find_spec(_name)
    _ours = Path(__file__).resolve().parents[1] / _name / "__init__.py"
    if _spec is not None and not (_spec.origin and Path(_spec.origin).resolve() == _ours):
        _theirs = _spec.origin or next(iter(_spec.submodule_search_locations or ()), _name)
        raise ImportError(f"{_theirs} shadows matchproof's own package {_name!r}; rename it", name=_name)
