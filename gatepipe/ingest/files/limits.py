"""Sizes past which a file is refused, before it can exhaust the machine's memory."""

from gatepipe.model.messages import InputError

MAX_ROWS = 50_000_000
MAX_LINE_LENGTH = 16_000_000
# Workbooks and R files cannot be read in pieces, so their whole unpacked size counts.
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_SHEET_CELLS = 200_000_000


def check_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise InputError(
            f"The file has more than {MAX_ROWS:,} rows, which is the limit. "
            "Split it between groups, for example by chromosome, and analyse each part."
        )


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The file unpacks to more than {MAX_UNPACKED_BYTES / 1e9:g} GB, the limit for workbooks and "
            "R files. Save the table alone, as CSV or Parquet."
        )
