"""Read Parquet files."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from gatepipe.ingest.files import limits
from gatepipe.ingest.files.header import Chooser, find_columns
from gatepipe.ingest.files.table import Table
from gatepipe.model.messages import InputError


def read_parquet(path: Path, choose: Chooser, start_only: bool) -> Table:
    try:
        with path.open("rb") as raw, pq.ParquetFile(raw) as file:
            limits.check_rows(file.metadata.num_rows)
            header = file.schema_arrow.names
            columns = choose(header)
            stored = {name: header[position] for name, position in find_columns(header, columns).items()}
            names = sorted(set(stored.values()))
            if repeated := [name for name in names if header.count(name) > 1]:
                raise InputError(f"More than one column is named {repeated[0]!r}. Give them distinct names.")
            start = next(file.iter_batches(columns=names), None) if start_only else None
            table = file.read(columns=names) if start is None else pa.Table.from_batches([start])
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(
            f"The Parquet file is cut short or damaged ({error}). Copy or save it again."
        ) from error
    return Table({name: table[stored_name] for name, stored_name in stored.items()}, columns, header=header)
