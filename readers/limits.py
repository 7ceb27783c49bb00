"""Limits on what is read. Each is far above real use; past one, a file is refused before it can exhaust the machine."""

from readers.reading import Refusal

MIB = 2**20
FILE_BYTES = 2048 * MIB
UNPACKED_BYTES = 2048 * MIB  # all members of an archive together
XML_BYTES = 512 * MIB  # also a workbook, unpacked
PACKING_RATIO = 300  # OASIS's XML packs about 40 to 1
PACKING_RATIO_FROM_BYTES = 16 * MIB
PARQUET_RATIO_FROM_BYTES = 128 * MIB  # regular data packs far better there, so only a large file is doubted
ARCHIVE_MEMBERS = 10_000
ARCHIVE_DEPTH = 3
XML_DEPTH = 50
ROWS = 50_000_000
COLUMNS = 1_000
CELLS = 400_000_000
MISSING_CELLS = 20_000_000  # they take no room in a CSV file, but do in memory
WORKBOOK_CELLS = 40_000_000
WORKSHEET_ROWS = 1_048_576  # Excel's
TITLE_ROWS = 100  # above the header
SPAN_DAYS = 3_660
ALL_SPANS_DAYS = 10_000_000  # a long span is stored as a row a day
CELL_CHARACTERS = 500


def check_size(what: str, size: int, limit: int) -> None:
    if size > limit:
        raise Refusal(
            f"{what} is {size / MIB:,.0f} MiB, and the limit is {limit // MIB:,} MiB. Split it, say by month."
        )


def check_count(what: str, count: int, limit: int) -> None:
    if count > limit:
        raise Refusal(f"it has {count:,} {what}, and the limit is {limit:,}. Split it, or take out what is not needed.")
