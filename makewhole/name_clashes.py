"""Our packages have common names. If one of the user's hides one of them, importing this says so."""

import sys
from importlib.util import find_spec
from pathlib import Path

_ROOT = Path(__file__).resolve().parent.parent


def _found_at(name: str) -> Path | None:
    module = sys.modules.get(name)
    spec = getattr(module, "__spec__", None) if module else find_spec(name)
    place = spec and next(iter(spec.submodule_search_locations or ()), spec.origin)
    return Path(place).resolve() if place else None


def _refuse_any() -> None:
    for name in ("schemas", "store", "flows", "readers", "transforms"):
        ours, found = _ROOT / name, _found_at(name)
        if found and ours.is_dir() and found != ours.resolve():
            message = (
                f"makewhole needs its own package {ours}, but Python finds {found} first. Rename that one or move it "
                f"inside a package of yours, as my_project.{name}; or work from a folder that does not have it."
            )
            is_the_command = Path(sys.argv[0] if sys.argv else "").stem == "makewhole"
            raise SystemExit(message) if is_the_command else ImportError(message, name="makewhole")


_refuse_any()
