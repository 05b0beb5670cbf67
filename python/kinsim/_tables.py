"""The engine's files as Arrow tables, whose types do not depend on the values in them."""

import io
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

_IDS = "person mother father first second union agents"
_WHOLE = """replication replications year age cohort from_age to_age
    birth_year entry_year exit_year start_year end_year"""
_TEXT = """sex marital event market measure parent parent_age quantity verdict
    entry exit entry_marital kind end stream first_age second_age"""
# Their ages are groups, such as 65-69.
_BY_AGE_GROUP = ("validation", "family_size")

_TYPES: dict[str, pa.DataType] = {
    **dict.fromkeys(_IDS.split(), pa.int64()),
    **dict.fromkeys(_WHOLE.split(), pa.int32()),
    **dict.fromkeys(_TEXT.split(), pa.string()),
}


def read(path: Path) -> pa.Table:
    """One file, or all the files of a folder of histories."""
    if path.is_dir():
        return pa.concat_tables(read(file) for file in sorted(path.glob("r*-s*")))
    if path.suffix == ".parquet":
        return pyarrow.parquet.ParquetFile(path).read()
    return parse(path.stem, path.read_bytes())


def parse(name: str, text: bytes) -> pa.Table:
    types = _TYPES | {"age": pa.string()} if name in _BY_AGE_GROUP else _TYPES
    options = pyarrow.csv.ConvertOptions(
        column_types=types, null_values=[""], strings_can_be_null=True
    )
    table = pyarrow.csv.read_csv(io.BytesIO(text), convert_options=options)
    # Every other number is real, even in a run that leaves its column whole or empty.
    fields = [
        field if field.name in types or field.type == pa.string() else field.with_type(pa.float64())
        for field in table.schema
    ]
    return table.cast(pa.schema(fields), safe=False)
