"""XML that a layout describes, as a sheet with a row for each record and a column for each path.

It is read as a stream. An element is kept only while a path may lead through it, and a record until it ends.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

import polars as pl

from readers import limits
from readers.containers.markup import Document
from readers.meaning import statement_rows
from readers.reading import Problem, Refusal, quoted
from readers.sheets.sheet import LINE, PARENT, Sheet, plain_name
from schemas.errors import did_you_mean
from schemas.inputs import INPUT_TABLES
from schemas.settings.layouts import Layout
from schemas.settings.xml_paths import Step, XmlPath, local_name, names_of_records, path_of

_MOST_NAMES = 1_000  # that are remembered for a hint
_MOST_MARKS = 20


@dataclass(slots=True)
class _Element:
    name: str
    label: str
    first_row: int
    """The records within it are the rows from this one on."""
    record: int | None = None
    """The row of the record that it is, or lies in."""
    is_record: bool = False
    text: str = ""
    children: list["_Element"] = field(default_factory=list)
    has_elements: bool = False
    marks: list[tuple[str, str, str]] = field(default_factory=list)
    """What says that its records may not count: the child that it lies in, its heading and its word."""

    def below(self, steps: Sequence[Step]) -> list["_Element"]:
        found = [self]
        for step in steps:
            found = [child for each in found for child in each.fitting(step)]
        return found

    def fitting(self, step: Step) -> list["_Element"]:
        fitting = [each for each in self.children if each.fits(step)]
        return fitting[step.place - 1 : step.place] if step.place else fitting

    def fits(self, step: Step) -> bool:
        return (step.name == self.name or (step.name == "*" and self.name[0] != "@")) and (
            not step.field or any(e.name == step.field and e.text.lower() == step.value for e in self.children)
        )


class _Records(Document):
    def __init__(self, records: str, paths: Sequence[str], with_marks: bool, most_rows: int) -> None:
        super().__init__()
        self._records, self._with_marks, self._most_rows = names_of_records(records), with_marks, most_rows
        self._paths = {text: path_of(text) for text in paths}
        ancestors = [path.ancestor for path in self._paths.values() if path.ancestor]
        steps = [step for path in self._paths.values() for step in path.steps]
        self._wanted = {step.name for step in steps} | {step.field for step in (*steps, *ancestors)}
        self._open: list[_Element] = []
        self._holders: set[str] = set()
        self._depths: list[int] = []
        self._every_depth: set[int] = set()
        self.names: dict[str, None] = {}
        self.lines: list[int] = []
        self.parents: list[int | None] = []
        self.cells: dict[str, list[str | None]] = {text: [] for text in paths}
        self.found: set[str] = set()
        self.marks: dict[str, dict[int, str]] = {}

    def opened(self, name: str, line: int) -> None:
        parent = self._open[-1] if self._open else None
        element = _Element(name.lower(), name, len(self.lines), parent.record if parent else None)
        self._open.append(element)
        if parent:
            parent.has_elements = True
        if len(self.names) < _MOST_NAMES:
            self.names[name] = None
        if self._records[-1] in (element.name, "*") and self._is_at_a_record():
            self._begin_record(element, line)
        for tag, text in self.attributes.items():
            if not tag.startswith("xmlns"):
                label = local_name(f"@{tag}")
                self._hand_to(element, _Element(label.lower(), label, 0, text=text.strip()))

    def closed(self, name: str, text: str) -> None:
        depth, element = len(self._open), self._open.pop()
        element.text = "" if element.has_elements else text
        if element.first_row < len(self.lines):
            self._give_to_its_records(element, depth)
            if element.is_record:
                return
        if self._open:
            self._hand_to(self._open[-1], element)

    def _is_at_a_record(self) -> bool:
        around = self._open[-len(self._records) :]
        fits = (name in (each.name, "*") for name, each in zip(self._records, around, strict=False))
        return len(around) == len(self._records) and all(fits)

    def _begin_record(self, element: _Element, line: int) -> None:
        if len(self.lines) >= self._most_rows:
            self.refuse(f"it has more than {self._most_rows:,} records, the limit. Split it, say by day.")
        self.parents.append(element.record)
        element.record, element.is_record = len(self.lines), True
        self.lines.append(line)
        self._depths.append(len(self._open))
        self._every_depth.add(len(self._open))
        for column in self.cells.values():
            column.append(None)

    def _hand_to(self, parent: _Element, child: _Element) -> None:
        if child.name in self._wanted or "*" in self._wanted:
            parent.children.append(child)
        if self._with_marks and len(parent.marks) < _MOST_MARKS:
            parent.marks += [(child.name, heading, word) for _, heading, word in child.marks]
            if child.text and statement_rows.is_telling(heading := f"{parent.label}/{child.label}", child.text):
                parent.marks.append((child.name, heading, child.text))

    def _give_to_its_records(self, element: _Element, depth: int) -> None:
        """At its end, since what it says of its records may stand after them."""
        rows = range(element.first_row, len(self.lines))
        for text, path in self._paths.items():
            starts_here = element.fits(path.ancestor) if path.ancestor else depth + path.up in self._every_depth
            if starts_here and (value := self._value(element, text, path)):
                column = self.cells[text]
                for row in self._rows_of(path, element, rows, depth):
                    column[row] = column[row] or value
        self._holders.add(element.name)
        # An element of the kind that holds records speaks only of its own, and one of a list only of itself.
        counts = Counter((child, heading) for child, heading, _ in element.marks)
        for child, heading, word in element.marks:
            if child not in self._holders and counts[child, heading] == 1:
                words = self.marks.setdefault(heading, {})
                words.update({row: word for row in rows if row not in words})
        element.marks = []

    def _rows_of(self, path: XmlPath, element: _Element, rows: range, depth: int) -> Iterator[int]:
        if path.ancestor:
            return iter(rows)
        return (row for row in (rows if path.up else rows[: element.is_record]) if self._depths[row] == depth + path.up)

    def _value(self, element: _Element, text: str, path: XmlPath) -> str | None:
        values = list(dict.fromkeys(each.text for each in element.below(path.steps)))
        if values[1:]:
            self.refuse(
                f"in the {element.label} that ends here, {text} is both {quoted(values[0])} and {quoted(values[1])}. "
                "In the layout, pick one by its place or by a word, as in Field[2]/value or Field[name=unit]/value."
            )
        if values:
            self.found.add(text)
        return values[0] if values else None


def sheet_by_layout(content: bytes, records: str, layout: Layout) -> Sheet:
    """XML leaves out what it has no value for, so only a path of a needed column must be there."""
    columns = INPUT_TABLES[layout.table].columns
    needed = [path for name, path in layout.columns.items() if name in columns and columns[name].required]
    kept = list(layout.keep) if layout.table in statement_rows.TABLES else None
    return read_records(content, records, layout.paths, needed, kept)


def read_records(
    content: bytes, records: str, paths: Sequence[str], needed: Collection[str], kept: Sequence[str] | None = None
) -> Sheet:
    """Some record must have each `needed` path. With `kept`, other fields that `statement_rows` asks for are added."""
    limits.check_size("the XML", len(content), limits.XML_BYTES)
    paths = list(dict.fromkeys(paths))
    read = _Records(records, paths, kept is not None, min(limits.ROWS, limits.CELLS // max(len(paths), 1)))
    read.read(content)
    if not read.lines:
        hint = did_you_mean(records.rpartition("/")[2], read.names)
        raise Refusal(f"it has no element {records}, which the layout names as records.{hint} Mend either.")
    absent = {
        path: f"no record has {path}, which the layout names.{_hint(path, read.names)}"
        for path in paths
        if path not in read.found
    }
    if lacking := [Problem(f"{text} Mend either.", read.lines[0]) for path, text in absent.items() if path in needed]:
        raise Refusal(lacking)
    rows = range(len(read.lines))
    marks = {heading: list(map(words.get, rows)) for heading, words in read.marks.items()}
    cells = read.cells | {heading: words for heading, words in marks.items() if not _is_among(heading, kept or ())}
    labels = {f"{plain_name(label)}_{at}": label for at, label in enumerate(cells)}
    columns = [pl.Series(name, cells[label], pl.String) for name, label in labels.items()]
    columns += [pl.Series(LINE, read.lines, pl.UInt32), statement_rows.nesting(read.parents).alias(PARENT)]
    warnings = tuple(f"{text} It is taken as empty." for text in absent.values())
    return Sheet(pl.DataFrame(columns), labels, warnings=warnings, has_paths=True)


def _hint(path: str, names: Collection[str]) -> str:
    name = path.rpartition("/")[2]
    return " It lies elsewhere; ../ goes up one element." if name in names else did_you_mean(name, names)


def _is_among(heading: str, paths: Sequence[str]) -> bool:
    """Whether one of the paths ends at that field."""
    names = heading.lower().split("/")
    ends = ([step.name for step in path_of(path).steps][-2:] for path in paths)
    return any(end and end == names[-len(end) :] for end in ends)
