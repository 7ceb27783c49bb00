"""Which parts of the rule files bear on a day. Comments, layout and the editions of other days do not."""

import ast
from collections.abc import Sequence
from datetime import date

from schemas.hashing import short_hash
from schemas.tariff.values import DatedValue
from transforms.graph.declaration import Declaration
from transforms.settling.user_rules.inputs import laid_on_the_grid
from transforms.settling.user_rules.loading import LoadedFile

_DEFINITIONS = (ast.FunctionDef, ast.ClassDef)


class RuleHashes:
    def __init__(self, files: Sequence[LoadedFile]) -> None:
        self._files = files
        self._editions = {loaded: _hashed_editions(loaded) for loaded in files}

    def on(self, day: date) -> dict[str, str]:
        """By file. Tables and values bear on a day only through some rule, which may be in another file."""
        holding = {
            loaded: sorted(source for each, source in editions if each.first_day <= str(day) <= each.last_day)
            for loaded, editions in self._editions.items()
        }
        if not any(holding.values()):
            return {}
        parts = {loaded.file.name: [*holding[loaded], *_inputs_on(loaded, day)] for loaded in self._files}
        return {name: short_hash(each) for name, each in parts.items() if each}


def _inputs_on(loaded: LoadedFile, day: date) -> list[object]:
    by_day = sorted((each for _, each in loaded.of_type(DatedValue)), key=lambda each: each.first_day)
    values = {each.name: each.value for each in by_day if each.first_day <= day}
    columns = (each.bound for _, each in loaded.of_type(Declaration) if each.function is laid_on_the_grid)
    return [*sorted(values.items()), *columns]


def _hashed_editions(loaded: LoadedFile) -> list[tuple[Declaration, str]]:
    """A hash covers the statement that declares it, those that define what it uses, and any with side effects."""
    body = ast.parse(loaded.file.text).body

    def statement_at(line: int) -> ast.stmt:
        return next(each for each in body if line <= (each.end_lineno or 0))

    declaring = {statement_at(line) for line, _ in loaded.declared}
    has_effects = [each for each in body if each not in declaring and not _only_defines(each)]
    for function in (each for each in declaring if isinstance(each, ast.FunctionDef)):
        for call in (each for each in function.decorator_list if isinstance(each, ast.Call)):
            call.keywords = [each for each in call.keywords if each.arg not in ("first_day", "last_day")]

    def source(statement: ast.stmt) -> str:
        used = _with_definitions({statement, *has_effects}, body)
        return short_hash([ast.dump(each) for each in body if each in used and not _is_our_import(each)])

    rules = ((line, each) for line, each in loaded.of_type(Declaration) if each.function is not laid_on_the_grid)
    return [(each, source(statement_at(line))) for line, each in rules]


def _with_definitions(statements: set[ast.stmt], body: Sequence[ast.stmt]) -> set[ast.stmt]:
    while True:
        used = {node.id for each in statements for node in ast.walk(each) if isinstance(node, ast.Name)}
        if not (more := {each for each in body if used & _defined_by(each)} - statements):
            return statements
        statements |= more


def _defined_by(statement: ast.stmt) -> set[str]:
    if isinstance(statement, _DEFINITIONS):
        return {statement.name}
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {(each.asname or each.name).partition(".")[0] for each in statement.names}
    names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return {node.id for node in names if isinstance(node.ctx, ast.Store)}


def _only_defines(statement: ast.stmt) -> bool:
    """Whether it can matter only to those that use its name."""
    if isinstance(statement, _DEFINITIONS):
        return not statement.decorator_list
    if isinstance(statement, ast.Assign):
        return all(isinstance(each, ast.Name) for each in statement.targets)
    if isinstance(statement, ast.Expr):
        return isinstance(statement.value, ast.Constant)
    return isinstance(statement, ast.Import | ast.ImportFrom) and "*" not in _defined_by(statement)


def _is_our_import(statement: ast.stmt) -> bool:
    """One more name in it changes no rule."""
    is_ours = isinstance(statement, ast.ImportFrom) and statement.module == "makewhole.rules"
    return is_ours and not any(each.asname for each in ast.walk(statement) if isinstance(each, ast.alias))
