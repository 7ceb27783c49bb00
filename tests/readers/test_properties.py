"""Any valid table reads back the same in any form; mangled bytes are read or refused, and never crash."""

import csv
import io
from datetime import date, datetime, timedelta
from random import Random

import openpyxl
import polars as pl
import pytest

from readers.files import read_file
from readers.frames import read_frame
from readers.reading import Refusal
from schemas.calendar import PACIFIC
from schemas.inputs import INPUT_TABLES
from schemas.settings.model import ReadingSettings
from schemas.tables.columns import TIME
from tests.support import ROOT, zipped

NAMES = ("007", "A B", "Peña", "x;y", 'the "new", one', "1E5", "NA")
DAY_FORMS = {"%Y-%m-%d": None, "%m/%d/%Y": "mdy", "%d.%m.%Y": "dmy", "%d-%b-%Y": None}
CLOCK_FORMS = (" %H:%M", "T%H:%M:%S", " %I:%M %p")


def cell(random, column, at):
    day = date(2016, 4, 1) + timedelta(days=20 * at + 3 * (column.name in ("end", "last_day")))
    if column.name == "value":
        return str(random.randrange(100))
    if column.name == "charge":
        return f"fee_{at}"
    if column.choices:
        return random.choice(column.choices)
    if column.dtype == pl.Boolean:
        return random.random() < 0.5
    if column.dtype.is_numeric():
        low, high = column.limits.get("ge", 1), min(column.limits.get("le", 9_000), 9_000)
        value = random.uniform(max(low, -9_000), high)
        return round(value) if column.dtype.is_integer() else round(value, random.choice((0, 2, 3)))
    if column.dtype == TIME:
        return datetime.combine(day, datetime.min.time()) + timedelta(minutes=5 * random.randrange(288))
    if column.name == "month":
        return date(2016, 4 + at, 1)
    return day if column.dtype == pl.Date else f"{random.choice(NAMES)}{at}"


def as_read(table, rows):
    return rows.with_columns(
        *(pl.col(name).fill_null(each.default) for name, each in table.columns.items() if each.default is not None),
        pl.col(pl.Datetime).dt.replace_time_zone(PACIFIC).dt.convert_time_zone("UTC"),
    )


def valid_rows(random, table):
    """Random rows, kept if the table's own rules allow them."""
    rows = []
    for _ in range(5_000):  # some rules allow few of the rows drawn
        drawn = [
            {
                name: cell(random, each, len(rows)) if each.required or random.random() < 0.4 else None
                for name, each in table.columns.items()
            }
            for _ in range(60)
        ]
        frame = pl.DataFrame(
            drawn,
            {name: pl.Datetime("us") if each.dtype == TIME else each.dtype for name, each in table.columns.items()},
        )
        allowed = as_read(table, frame).select(
            pl.all_horizontal(
                pl.repeat(True, pl.len()),
                *(rule.holds.fill_null(True) for rule in (*table.rules, *table.rules_by_name())),
            )
        )
        rows += [frame.filter(allowed.to_series()).head(1)] * allowed.to_series().any()
        if len(rows) == 4:
            return pl.concat(rows)
    pytest.fail(f"`cell` draws no rows that the rules of {table.name} allow")


def as_text(random, rows):
    separator, mark, day_form = random.choice(",;\t"), random.choice(("point", "comma")), random.choice(list(DAY_FORMS))
    clock_form, grouped = random.choice(CLOCK_FORMS), random.choice(("", ","))

    def written(value):
        if isinstance(value, bool):
            return random.choice((("no", "FALSE"), ("Yes", "true"))[value])
        if isinstance(value, float):
            text = f"{abs(value):{grouped}}".translate(str.maketrans(",.", ".,") if mark == "comma" else {})
            return random.choice((f"-{text}", f"({text})", f"-${text}")) if value < 0 else text
        if isinstance(value, date):
            return value.strftime(day_form + clock_form * isinstance(value, datetime))
        return "" if value is None else str(value)

    names = random.sample(rows.columns, rows.width)
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=random.choice(("\n", "\r\n", "\r")))
    writer.writerows([["Made up"], []] * random.randrange(2))
    writer.writerow(
        [random.choice((name, name.upper(), f" {name.replace('_', ' ').title()} ")) for name in [*names, "remark"]]
    )
    for row in rows.select(names).rows():
        writer.writerows([[*map(written, row), "any"], *[[]] * random.randrange(2)])
    encoding = random.choice(("utf-8", "utf-8-sig", "utf-16", "cp1252"))
    return text.getvalue().encode(encoding), ReadingSettings(date_order=DAY_FORMS[day_form], decimal_mark=mark)


def as_workbook(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (rows.columns, *rows.rows()):
        book.active.append(row)
    book.save(content)
    return content.getvalue()


def as_parquet(rows):
    content = io.BytesIO()
    rows.write_parquet(content)
    return content.getvalue()


@pytest.mark.parametrize("name", INPUT_TABLES)
def test_a_table_reads_back_the_same_in_any_form(name, tmp_path):
    random, table = Random(name), INPUT_TABLES[name]
    rows = valid_rows(random, table)
    expected = as_read(table, rows).rows()
    zoned = rows.with_columns(pl.col(pl.Datetime).dt.replace_time_zone(PACIFIC).dt.cast_time_unit("ns"))
    for frame in (rows, zoned):
        assert read_frame(name, frame).rows.select(rows.columns).rows() == expected
    forms = [
        (as_workbook(rows), None),
        (zipped({"part": as_parquet(zoned)}), None),
        *(as_text(random, rows) for _ in range(4)),
    ]
    for content, settings in forms:
        (tmp_path / name).write_bytes(content)
        assert read_file(tmp_path / name, settings)[0].rows.select(rows.columns).rows() == expected


def mangled(random, content):
    content = bytearray(content)
    for _ in range(random.choice((1, 3, 20))):
        at = random.randrange(len(content) + 1)
        content[at : at + random.choice((0, 1, 1, 30))] = random.choice(
            (b"", b'"', b",", b"\n", b"\0", b"<", b"9999", random.randbytes(2))
        )
    return bytes(content[: random.choice((None, None, random.randrange(len(content) + 1)))])


@pytest.mark.parametrize("form", ["csv", "oasis", "xlsx", "parquet", "zip"])
def test_mangled_bytes_are_read_or_refused(form, tmp_path):
    random, refused = Random(form), 0
    rows = valid_rows(random, INPUT_TABLES["awards"])
    text = rows.write_csv().encode()
    oasis = b"".join(next(ROOT.glob("data/*DAM*.csv")).read_bytes().splitlines(keepends=True)[:8])
    content = {
        "csv": text,
        "oasis": oasis,
        "xlsx": as_workbook(rows),
        "parquet": as_parquet(rows),
        "zip": zipped({"a": text}),
    }[form]
    for _ in range(80):
        (tmp_path / "awards").write_bytes(mangled(random, content))
        try:
            read_file(tmp_path / "awards")
        except Refusal as refusal:
            refused += "awards" in str(refusal)
    assert refused > 20
