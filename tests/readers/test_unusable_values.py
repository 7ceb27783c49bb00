"""What Python or the catalog cannot hold is refused, and ends in no traceback."""

import os
import sys

import polars as pl
import pytest

from readers.discovery import find_files
from readers.frames import read_frame
from readers.reading import Refusal
from schemas.errors import UsageError


@pytest.mark.parametrize(
    ("dtype", "sound", "beyond"),
    [(pl.Date, 18_000, 3_000_000), (pl.Date, 18_000, -800_000), (pl.Datetime("ms"), 18_000 * 86_400_000, 2**60)],
)
def test_a_typed_date_beyond_the_calendar_is_refused_by_its_line(dtype, sound, beyond):
    frame = pl.DataFrame({"trading_day": pl.Series([sound, beyond]).cast(dtype), "usd_per_tonne": [1.0, 2.0]})
    with pytest.raises(Refusal, match=r"line 2, column trading_day.*not a date"):
        read_frame("ghg_prices", frame)


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems have no such names")
def test_a_name_that_is_not_utf_8_is_refused(tmp_path):
    (tmp_path / os.fsdecode(b"gas_prices_\xe9.csv")).touch()
    with pytest.raises(UsageError, match=r"gas_prices_\?\.csv .* Rename it"):
        find_files([tmp_path])
