"""A first layout for XML: which elements are the records, and which paths lead to their values."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from readers.columns.identify import table_named
from readers.containers.markup import Document
from readers.layouts.draft import draft
from readers.layouts.xml_records import read_records
from readers.reading import Refusal, printable
from readers.sheets.sheet import LINE, Sheet, plain_name
from schemas.inputs import INPUT_TABLES
from schemas.settings.xml_paths import ANCESTOR, local_name
from schemas.tables.input_table import InputTable

Route = tuple[str, ...]
"""The names from the root down to an element or attribute."""

_MOST_ROUTES, _MOST_PATHS, _MOST_WORDS, _ROWS = 2_000, 60, 20, 5_000
_NUMBER = re.compile(r"[-+]?\d*\.?\d+([eE][-+]?\d+)?")
_KEYS = ("name", "key", "type", "kind", "seq")
_OF_ITS_PARENT = ("name", "id", "mrid", "code", "value", "val", "number")
_AN_AMOUNT, _A_QUANTITY = re.compile("amount|amt|usd"), re.compile("val|mw|price|quantity|qty")


class _Survey(Document):
    """How often each route occurs, which occur twice in one element, and some of their texts."""

    def __init__(self) -> None:
        super().__init__()
        self.counts: Counter[Route] = Counter()
        self.repeated: set[Route] = set()
        self.words: dict[Route, dict[str, None]] = defaultdict(dict)
        self._open: list[tuple[Route, set[str]]] = [((), set())]

    def opened(self, name: str, line: int) -> None:
        around, siblings = self._open[-1]
        self._open.append((route := (*around, name), set()))
        if route in self.counts or len(self.counts) < _MOST_ROUTES:
            self.counts[route] += 1
            self.repeated |= {route} if name in siblings else set()
            for tag, text in self.attributes.items():
                if not tag.startswith(("xmlns", "xsi:")):
                    self._note((*route, local_name(f"@{tag}")), text)
        siblings.add(name)

    def closed(self, name: str, text: str) -> None:
        route, children = self._open.pop()
        if not children and route in self.counts:
            self._note(route, text)

    def _note(self, route: Route, text: str) -> None:
        if text and len(self.words) < _MOST_ROUTES and len(self.words[route]) < _MOST_WORDS:
            self.words[route][text[:100]] = None

    def records(self) -> Route | None:
        """The commonest element with a number of its own; an amount before a quantity, and that before any other."""
        ranks: dict[Route, tuple[int, ...]] = {}
        for route, words in self.words.items():
            owners = [route[:at] for at in range(len(route) - 1, 0, -1) if not self._key_of(route[:at])]
            owner = next((each for each in owners if each in self.repeated), owners[0] if owners else None)
            if owner and all(map(_NUMBER.fullmatch, words)):
                name = "".join(route[len(owner) :]).lower()
                rank = (bool(_AN_AMOUNT.search(name)), bool(_A_QUANTITY.search(name)), self.counts[owner], len(owner))
                ranks[owner] = max(rank, ranks.get(owner, rank))
        return max(ranks, key=ranks.__getitem__, default=None)

    def paths(self, records: Route, is_nested: bool) -> Iterator[tuple[str, str]]:
        """Each path that has one value for a record, nearest first; and a heading to guess its meaning by."""
        for at in range(len(records), 0, -1):
            start, up = records[:at], "../" * (len(records) - at)
            if is_nested:
                up = f"{ANCESTOR}{start[-1]}/" if up else ""
            for route in (each for each in self.words if each[:at] == start and each[at:]):
                if route[: at + 1] != records[: at + 1] and records[-1] not in route[at:]:
                    yield from ((up + path, heading) for path, heading in self._down(route, at))

    def _down(self, route: Route, at: int) -> Iterator[tuple[str, str]]:
        lists = [end for end in range(at + 1, len(route) + 1) if route[:end] in self.repeated]
        name = route[-1].lstrip("@").rpartition(".")[2]
        if not lists:
            is_vague = name.lower() in _OF_ITS_PARENT and (name.lower() != "value" or route[at + 1 :])
            yield "/".join(route[at:]), route[-2] if is_vague else name
        elif not lists[1:] and (key := self._key_of(route[: lists[0]])) and route[lists[0] :] != (key,):
            for word in (each for each in self.words[(*route[: lists[0]], key)] if "]" not in each):
                path = "/".join(["/".join(route[at : lists[0]]) + f"[{key}={word}]", *route[lists[0] :]])
                yield path, word if name.lower() in _OF_ITS_PARENT else f"{word} {name}"

    def _key_of(self, route: Route) -> str | None:
        """Of an element that is one of a list of names with values, the field that holds the name."""
        fields = [each[len(route) :] for each in self.words if each[: len(route)] == route]
        keys = [each[0] for each in fields if len(each) == 1 and each[0].lstrip("@").lower() in _KEYS]
        values = [each for each in fields if not each or each[-1].lstrip("@").lower() in ("value", "val")]
        return keys[0] if route in self.repeated and len(fields) == 2 and keys and values else None


def draft_of_xml(content: bytes, file: str) -> str:
    survey = _Survey()
    survey.read(content)
    name, files = plain_name(re.sub(r"\d+", "", file.rpartition(".")[0])) or "xml", json.dumps(file)
    if records := survey.records():
        is_nested = sum(route[-1] == records[-1] for route in survey.counts) > 1
        headings = dict(list(dict(survey.paths(records, is_nested)).items())[:_MOST_PATHS])
        with suppress(Refusal, ValueError):
            return _draft(read_records(content, records[-1], list(headings), ()), records[-1], headings, file)
    unknown = 'table = "?"\nrecords = "?"  # the element that is a row; give each column a path from it'
    return f"[layouts.{json.dumps(name)}]\nfiles = {files}\n{unknown}"


def _draft(read: Sheet, records: str, headings: dict[str, str], file: str) -> str:
    """That of a sheet with the headings, in which each is then put back as its path."""
    paths: dict[str, str] = {}
    for path, heading in headings.items():
        words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
        paths[words if plain_name(words) not in map(plain_name, paths) else f"other {'x' * len(paths)}"] = path
    columns = {path: name for name, path in read.labels.items()}
    cells = read.cells.head(_ROWS).select(LINE, **{plain_name(label): columns[path] for label, path in paths.items()})
    sheet = replace(read, cells=cells, labels={plain_name(label): label for label in paths})
    lines, used = [], set()
    for line in draft(sheet, table_named(file) or _by_fields(paths), file, None).splitlines():
        if (found := re.match(r'(columns\.\w+ = )(".*?")(.*)', line)) and (label := json.loads(found[2])) in paths:
            used.add(label)
            lines.append(f"{found[1]}{json.dumps(paths[label], ensure_ascii=False)}{found[3]}")
        elif not line.startswith(("# keep", "# ignore")):
            lines.append(line)
    lines.insert(3, f"records = {json.dumps(records, ensure_ascii=False)}  # a guess")
    for label in (label for label in paths if label not in used):
        example = next(iter(cells[plain_name(label)].drop_nulls()), "")[:40]
        lines.append(printable(f"# not read: {paths[label]}, such as {example}"))
    return "\n".join(lines)


def _by_fields(headings: dict[str, str]) -> InputTable | None:
    """A current amount is a statement's, and a bill determinant's value is not."""
    names = " ".join(plain_name(each).replace("_", "") for each in (*headings, *headings.values()))
    if "currentamount" in names:
        return INPUT_TABLES["iso_statement"]
    return INPUT_TABLES["iso_determinants"] if "determinant" in names and "amount" not in names else None
