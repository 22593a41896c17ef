"""Read Parquet files."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from gatepipe.ingest.columns import Columns
from gatepipe.ingest.files import limits
from gatepipe.ingest.files.header import find_columns
from gatepipe.ingest.files.table import Table
from gatepipe.model.messages import InputError


def read_parquet(path: Path, columns: Columns) -> Table:
    try:
        with path.open("rb") as raw, pq.ParquetFile(raw) as file:
            limits.check_rows(file.metadata.num_rows)
            header = file.schema_arrow.names
            stored = {name: header[position] for name, position in find_columns(header, columns).items()}
            table = file.read(columns=sorted(set(stored.values())))
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(
            f"The Parquet file is cut short or damaged ({error}). Copy or save it again."
        ) from error
    return Table({name: table[stored_name] for name, stored_name in stored.items()})
