"""A large file that is read in batches gives what it would give whole. All the files are made up."""

import pytest

from readers import batches
from readers.files import read_file
from readers.reading import Refusal
from schemas.settings.model import ReadingSettings

HEADER = "resource_id,start,end,mwh\n"
ROWS = [f"R{n},2026-07-01 10:00,2026-07-01 11:00,{n}.5\n" for n in range(12)]
BODY = "".join(ROWS)
IN_BATCHES = {
    "plain": HEADER + BODY,
    "windows": "\ufeff" + (HEADER + BODY).replace("\n", "\r\n").rstrip(),
    "a repeat": HEADER + BODY + ROWS[0],
    "rows that disagree": HEADER + BODY + ROWS[0].replace(",0.5", ",1"),
    "over midnight": HEADER + BODY + "A,2026-07-01 23:00,2026-07-02 01:00,4\n",
}
WHOLE = {
    "a bad cell": HEADER + BODY + "A,2026-07-01 10:00,2026-07-01 11:00,x\n",
    "a late sign of the order of dates": HEADER
    + BODY.replace("2026-07-01", "01/07/2026")
    + "A,13/07/2026 10:00,13/07/2026 11:00,1\n",
    "two orders of dates": HEADER + BODY.replace("2026-07-01", "07/13/2026") + BODY.replace("2026-07-01", "14/07/2026"),
    "the repeated hour": HEADER + BODY + "A,2026-11-01 01:00,2026-11-01 01:05,1\n" * 2,
    "quotes": HEADER + BODY + '"A,\nB",2026-07-01 10:00,2026-07-01 11:00,1\n',
    "a blank line": HEADER + BODY + "\n" + ROWS[0],
    "another column": HEADER.replace("\n", ",remark\n") + BODY.replace("\n", ",x\n"),
}


def outcome(path):
    try:
        return [
            (each.table, each.rows.schema, each.rows.rows(), each.stored.rows(), each.warnings)
            for each in read_file(path)
        ]
    except Refusal as refusal:
        return str(refusal)


@pytest.mark.parametrize("name", [*IN_BATCHES, *WHOLE])
def test_batches_give_the_same_rows_lines_and_messages(name, tmp_path, monkeypatch):
    path = tmp_path / "meter.csv"
    path.write_bytes((IN_BATCHES | WHOLE)[name].encode())
    whole = outcome(path)
    monkeypatch.setattr(batches, "LARGE_BYTES", 0)
    monkeypatch.setattr(batches, "BATCH_BYTES", 200)
    assert outcome(path) == whole
    assert (batches.read_in_batches(path, ReadingSettings()) is not None) == (name in IN_BATCHES)
