"""Moves rows between this process and Spark, as tables of Arrow."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pyspark.sql import DataFrame
from pyspark.sql.pandas.types import from_arrow_type
from pyspark.sql.types import ArrayType, DataType, StructField, StructType

from descent._backend import Backend
from descent._errors import InvalidInputError

#: Marks a column whose values are levels, even if they are numbers. `FrameTable` reads it.
_CATEGORY = "descent.category"
_GROUP_BYTES = 8 << 20


def to_arrow(frame: pd.DataFrame) -> pa.Table:
    """Returns the columns in types that Spark has. The index is left out."""
    if frame.empty:
        raise InvalidInputError("The DataFrame has no rows, or no columns.")
    fields, columns = [], []
    for name, values in frame.items():
        column = _column(values)
        is_category = isinstance(values.dtype, pd.CategoricalDtype)
        fields.append(
            pa.field(str(name), column.type, metadata={_CATEGORY: ""} if is_category else None)
        )
        columns.append(column)
    return pa.table(columns, schema=pa.schema(fields))


def _column(values: "pd.Series[Any]") -> pa.Array:
    if isinstance(values.dtype, pd.SparseDtype):
        values = pd.Series(values.to_numpy())
    try:
        column = pa.array(values, from_pandas=True)
        if pa.types.is_dictionary(column.type):
            column = column.cast(column.type.value_type)
        kind = column.type
        if pa.types.is_timestamp(kind):
            return column.cast(pa.timestamp("us", kind.tz), safe=False)
        if pa.types.is_unsigned_integer(kind):
            return column.cast(pa.int64())
        if pa.types.is_float16(kind):
            return column.cast(pa.float32())
        if not (isinstance(kind, pa.BaseExtensionType) or pa.types.is_temporal(kind)):
            return column.cast(pa.string()) if pa.types.is_null(kind) else column
        if pa.types.is_date32(kind):
            return column
    except (pa.ArrowException, OverflowError):
        pass
    # Mixed objects, intervals and the like go as text, which Descent reads as it reads a CSV file.
    return pa.array(
        values.astype(object).map(str, na_action="ignore"), pa.string(), from_pandas=True
    )


@contextmanager
def in_spark(backend: Backend, table: pa.Table) -> Iterator[DataFrame]:
    """Gives a table to Spark, with its rows in order, until the block ends."""
    # Numbered columns spare Spark the names that it takes for duplicates or for nested fields.
    numbered = table.rename_columns([f"c{j}" for j in range(table.num_columns)])
    schema = StructType(
        [
            StructField(
                f"c{j}",
                _spark_type(each.type),
                metadata=_metadata(each),
            )
            for j, each in enumerate(table.schema)
        ]
    )
    if not backend.shares_files():
        rows = numbered if backend.spark.version >= "4" else list(_tuples(numbered))
        yield backend.spark.createDataFrame(rows, schema).toDF(*table.column_names)
        return
    # Spark reads a Parquet file column by column, far faster than rows that Python sends.
    with tempfile.TemporaryDirectory(prefix="descent-") as folder:
        file = Path(folder, "rows.parquet")
        group = max(1, table.num_rows * _GROUP_BYTES // max(_GROUP_BYTES, table.nbytes))
        texts = [each.name for each in numbered.schema if "string" in str(each.type)]
        pq.write_table(numbered, file, group, compression="none", use_dictionary=texts)
        try:
            yield (
                backend.spark.read.schema(schema).parquet(f"file:{file}").toDF(*table.column_names)
            )
        except InvalidInputError as error:
            raise InvalidInputError(without_file(str(error))) from None


def _spark_type(kind: pa.DataType) -> DataType:
    if pa.types.is_large_list(kind):  # Spark 3.5 does not know these.
        return ArrayType(_spark_type(kind.value_type))
    return from_arrow_type(kind, prefer_timestamp_ntz=True)


def _metadata(field: pa.Field) -> dict[str, Any]:
    return {_CATEGORY: True} if _CATEGORY.encode() in (field.metadata or {}) else {}


def _tuples(table: pa.Table) -> Iterator[tuple[Any, ...]]:
    return zip(*(column.to_pylist() for column in table.columns), strict=True)


def without_file(message: str) -> str:
    """Replaces a place in the temporary file by the row of the DataFrame, counted from 1."""

    def place(found: re.Match[str]) -> str:
        footer = pq.read_metadata(found["file"])
        start, before = int(found["byte"] or 0), 0
        # A task reads the row groups whose middle lies in its split of the file.
        for group in map(footer.row_group, range(footer.num_row_groups)):
            first = group.column(0)
            offset = first.dictionary_page_offset or first.data_page_offset
            before += group.num_rows if offset + group.total_byte_size // 2 < start else 0
        return f"The DataFrame, row {before + int(found['row'])}"

    file = re.escape(tempfile.gettempdir()) + r"[/\\]descent-\w+[/\\]rows\.parquet"
    return re.sub(
        rf"(?P<file>{file}), row (?P<row>\d+)(?: from byte (?P<byte>\d+))?", place, message
    )


def with_predictions(frame: pd.DataFrame, predicted: DataFrame) -> pd.DataFrame:
    """Returns a frame with the columns that Spark has appended to its rows."""
    added = predicted.columns[frame.shape[1] :]
    numbered = predicted.toDF(*(f"c{j}" for j in range(len(predicted.columns))))
    new: Any = numbered.select(*numbered.columns[frame.shape[1] :])
    if hasattr(new, "toArrow"):
        values = new.toArrow().to_pandas()
    else:
        values = pd.DataFrame.from_records(new.collect(), columns=added)
    joined: pd.DataFrame = pd.concat(
        [frame, values.set_axis(added, axis=1).set_axis(frame.index)], axis=1
    )
    return joined
