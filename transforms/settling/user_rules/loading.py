"""Running a rule file's text, and keeping what it declares."""

import sys
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from types import ModuleType
from typing import Any

from schemas.tariff.values import DatedValue, built_in_names
from schemas.user_rules import YOURS, RuleError, RuleFile, UserRules, UsersTable
from transforms.graph.declaration import Declaration, Kind, R, U
from transforms.graph.declare import collecting
from transforms.graph.mistakes import FAILURES, in_brief, line_in
from transforms.graph.nodes import GraphError


@dataclass(frozen=True, eq=False)
class LoadedFile:
    file: RuleFile
    declared: Sequence[tuple[int, Any]]
    """Declarations, tables and dated values, each with the line of the file's statement that made it."""

    def of_type(self, kind: type) -> list[tuple[int, Any]]:
        return [(line, each) for line, each in self.declared if isinstance(each, kind)]


@lru_cache(maxsize=32)
def load(file: RuleFile) -> LoadedFile:
    module = ModuleType(f"makewhole_rules_{UserRules((file,)).digest}")
    sys.modules[module.__name__] = module  # dataclasses look their module up
    declared = []

    def keep(each: object) -> None:
        stack = traceback.walk_stack(sys._getframe())
        declared.append(([line for frame, line in stack if frame.f_globals is vars(module)][-1], each))

    try:
        with collecting(keep):
            exec(compile(file.text, file.name, "exec", dont_inherit=True), vars(module))
    except FAILURES as error:
        line = line_in(file.name, error) or getattr(error, "lineno", None) or 1
        raise RuleError(f"{file.name}, line {line}: {in_brief(error)}") from None
    return LoadedFile(file, declared)


def tables_of(files: Sequence[LoadedFile], stored: Sequence[UsersTable], taken: set[str]) -> dict[str, UsersTable]:
    """With those that only the home still has."""
    found: dict[str, UsersTable] = {}
    earlier = {each.name: each for each in stored}
    for place, table in _placed(files, UsersTable):
        if table.name in found or table.name in taken:
            raise RuleError(f"{place}: another table or a rule is named {table.name}. Choose another name.")
        if was := earlier.get(table.name):
            if was.can_read_rows_of(table) and not table.can_read_rows_of(was):  # as an earlier version's file had it
                table = was
            elif not table.can_read_rows_of(was):
                raise RuleError(
                    f"{place}: the home has rows of {table.name} by {was.per} and {was.key}, with the columns "
                    f"{', '.join(each.name for each in was.columns)}. Only optional columns can be added to those. "
                    "Give the changed table, and its file, a new name."
                )
        found[table.name] = table
    return earlier | found


def values_of(files: Sequence[LoadedFile], taken: set[str]) -> list[DatedValue]:
    places: dict[str, str] = {}
    for place, value in _placed(files, DatedValue):
        if value.name in built_in_names():
            raise RuleError(f"{place}: {value.name} is a built-in value. Set it in the table tariff_values.")
        if places.setdefault(value.name, place) != place or value.name in taken:
            raise RuleError(f"{place}: another value or a rule is named {value.name}. Choose another name.")
    return [value for _, value in _placed(files, DatedValue)]


def declarations_of(files: Sequence[LoadedFile], built_in: set[str]) -> Iterator[Declaration]:
    """Outside its editions a charge or a finding of the user's own is absent, and a determinant is unknown."""
    for loaded in files:
        for line, each in loaded.of_type(Declaration):
            each = replace(
                each, file=loaded.file.name, line_number=line, mark=each.mark if each.mark in (R, U) else YOURS
            )
            if each.name not in built_in:
                if each.name in built_in_names():
                    raise GraphError(each, "is a built-in value. Set it in tariff_values, or choose another name.")
                is_optional = each.is_charge or each.kind in (Kind.WARNING, Kind.HOLD)
                is_unknown = each.kind is Kind.DETERMINANT and not (is_optional or each.else_absent)
                each = replace(each, else_absent=each.else_absent or is_optional, else_unknown=is_unknown)
            yield each


def _placed(files: Sequence[LoadedFile], kind: type) -> Iterator[tuple[str, Any]]:
    return ((f"{loaded.file.name}, line {line}", each) for loaded in files for line, each in loaded.of_type(kind))
