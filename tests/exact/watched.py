"""A copy of the reference in which each statement strikes itself off a list. Tracing is many times slower."""

import ast
import importlib
import sys
from pathlib import Path

from tests import reference

NOT_RULES = ("__init__", "clock", "curves", "inputs", "statement", "tariff")
COPY = "watched_reference"


def watch(tree, file):
    """Puts a call before each statement of a function, and gives their places."""
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    places = set()
    for node in {node for function in functions for node in ast.walk(function)}:
        for field in ("body", "orelse", "finalbody"):
            if isinstance(block := getattr(node, field, None), list):
                own = [f"{file}:{statement.lineno}" for statement in block]
                calls = (ast.parse(f"never_run.discard({place!r})").body[0] for place in own)
                block[:] = [each for pair in zip(calls, block, strict=True) for each in pair]
                places.update(own)
    return places


def watched_reference(folder):
    """Gives the copy, and the places of the rules' statements that it has not yet run."""
    (folder / COPY).mkdir()
    places = set()
    for path in Path(reference.__file__).parent.glob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8").replace("tests.reference", COPY))
        places |= set() if path.stem in NOT_RULES else watch(tree, path.name)
        first = "never_run = set()" if path.stem == "__init__" else f"from {COPY} import never_run"
        (folder / COPY / path.name).write_text(f"{first}\n{ast.unparse(tree)}", encoding="utf-8")
    sys.path.insert(0, str(folder))
    try:
        copy = importlib.import_module(COPY)
    finally:
        sys.path.remove(str(folder))
    copy.never_run |= places
    return copy, copy.never_run
