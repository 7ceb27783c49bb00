"""Cases and real files that are kept outside the repository. These tests skip without them."""

import runpy

import pytest

from flows.run import run
from readers.files import read_file
from readers.reading import Refusal
from tests.support import SHARED, needs_shared

pytestmark = needs_shared


@pytest.mark.parametrize("case", sorted(SHARED.glob("cases/**/inbox")), ids=lambda inbox: inbox.parent.name)
def test_case(case, tmp_path):
    for inbox in sorted(case.parent.glob("inbox*")):
        run(tmp_path, [inbox])
    results = runpy.run_path(str(SHARED / "check_case.py"))["compare"](case.parent, tmp_path)
    assert results
    assert list(filter(None, results)) == []


@pytest.mark.parametrize(
    ("pattern", "table", "count"),
    [
        ("oasis/20181013_*", "lmps", 25 * 24 + 1),
        ("oasis/20190301_*", "lmps", 3 * (31 * 24 - 1)),
        ("oasis/20210919_*", "lmps", 24),
        ("oasis/20230917_*", "lmps", 2 * 96),
        ("oasis/prc_lmp_dam_xml.zip", "lmps", 29 * 24),
        ("reshaped/*INTVL*", "lmps", 24),
    ],
)
def test_a_real_file_is_read_whole(pattern, table, count):
    (reading,) = read_file(next((SHARED / "real").glob(pattern)))
    assert (reading.table.name, reading.rows.height) == (table, count)


@pytest.mark.parametrize(
    "path", [*sorted(SHARED.glob("real/oasis/*")), *SHARED.glob("real/reshaped/outages*")], ids=lambda p: p.name
)
def test_every_real_file_has_rows(path):
    assert read_file(path)[0].rows.height


@pytest.mark.parametrize("path", sorted(SHARED.glob("real/oasis-errors/*")), ids=lambda path: path.name)
def test_an_error_page_is_named(path):
    with pytest.raises(Refusal, match=r"this is not data.*OASIS"):
        read_file(path)
