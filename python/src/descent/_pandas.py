"""Moves rows between this process and Spark, as tables of Arrow."""

import re
import tempfile
import uuid
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pyspark.sql import DataFrame
from pyspark.sql.pandas.types import from_arrow_type
from pyspark.sql.types import (
    ArrayType,
    BooleanType,
    DataType,
    IntegralType,
    StringType,
    StructField,
    StructType,
)

from descent._backend import Backend
from descent._errors import InvalidInputError

# The keys of a column's metadata that `FrameTable` reads.
_CATEGORY = "descent.category"
_LEVELS = "descent.levels"
_TEXT = "descent.text"

_GROUP_BYTES = 8 << 20

#: What `infer_dtype` calls objects among which there may be numbers.
_MIXED = ("mixed", "mixed-integer", "mixed-integer-float", "integer", "integer-na", "decimal")


@dataclass
class _Column:
    """A column in a type that Spark has."""

    values: pa.Array
    #: The levels of a categorical, in their order.
    levels: pa.Array | None = None
    #: Whether the values have no common type, so that Descent reads them as it reads CSV.
    is_text: bool = False


def _column(values: "pd.Series[Any]") -> _Column:
    if isinstance(values.dtype, pd.CategoricalDtype):
        levels = _column(pd.Series(values.cat.categories)).values
        codes = values.cat.codes.to_numpy()
        return _Column(levels.take(pa.array(codes, mask=codes < 0)), levels)
    if isinstance(values.dtype, pd.SparseDtype):
        values = pd.Series(values.to_numpy())
    try:
        column = pa.array(values, from_pandas=True)
        if pa.types.is_dictionary(column.type):
            whole = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
            levels = _in_spark_type(whole.dictionary)
            return _Column(levels.take(whole.indices), levels.drop_null())
        return _Column(_in_spark_type(column))
    except (pa.ArrowException, OverflowError, TypeError):
        objects = values.astype(object)
        texts = pa.array(objects.map(str, na_action="ignore"), pa.string(), from_pandas=True)
        return _Column(texts, is_text=pd.api.types.infer_dtype(objects) in _MIXED)


def _in_spark_type(column: pa.Array) -> pa.Array:
    """Raises TypeError for what Spark has no type for, such as periods or times of day."""
    kind = column.type
    if isinstance(kind, pa.BaseExtensionType) or any(
        test(kind) for test in (pa.types.is_time, pa.types.is_interval)
    ):
        raise TypeError(kind)
    if pa.types.is_timestamp(kind):
        return column.cast(pa.timestamp("us", kind.tz), safe=False)
    if pa.types.is_duration(kind):
        return column.cast(pa.duration("us"), safe=False)
    if pa.types.is_date(kind):
        return column.cast(pa.date32(), safe=False)
    if pa.types.is_unsigned_integer(kind):
        try:
            return column.cast(pa.int64())
        except pa.ArrowInvalid:
            return column.cast(pa.decimal128(20))
    if pa.types.is_float16(kind):
        return column.cast(pa.float32())
    if pa.types.is_decimal(kind):
        fits = 0 <= kind.scale <= kind.precision <= 38
        return column.cast(pa.decimal128(kind.precision, kind.scale) if fits else pa.float64())
    if pa.types.is_fixed_size_list(kind):
        return column.cast(pa.list_(kind.value_type))
    # Older releases of PyArrow have no tests for the views.
    if pa.types.is_null(kind) or str(kind) == "string_view":
        return column.cast(pa.large_string())
    if pa.types.is_fixed_size_binary(kind) or str(kind) == "binary_view":
        return column.cast(pa.large_binary())
    return column


def frame_in_spark(backend: Backend, frame: pd.DataFrame) -> AbstractContextManager[DataFrame]:
    """Does `in_spark` for a frame of pandas. The index is left out."""
    if frame.empty:
        raise InvalidInputError("The DataFrame has no rows, or no columns.")
    columns = [_column(values) for _, values in frame.items()]
    table = pa.table([each.values for each in columns], [str(name) for name in frame.columns])
    return in_spark(backend, table, [_metadata(backend, each) for each in columns])


@contextmanager
def in_spark(
    backend: Backend, table: pa.Table, metadata: Sequence[dict[str, Any]] = ()
) -> Iterator[DataFrame]:
    """Gives a table to Spark, with its rows in order, until the block ends."""
    names = table.column_names
    # Numbered columns spare Spark the names that it takes for duplicates or for nested fields.
    table = table.rename_columns([f"c{j}" for j in range(table.num_columns)])
    schema = StructType(
        [
            StructField(each.name, _spark_type(each.type), metadata=notes)
            for each, notes in zip_longest(table.schema, metadata)
        ]
    )
    if not backend.shares_files():
        yield _send(backend, table, schema).toDF(*names)
        return
    # Spark reads a Parquet file column by column, far faster than rows that Python sends.
    with tempfile.TemporaryDirectory(prefix="descent-") as folder:
        file = Path(folder, "rows.parquet")
        group = max(1, table.num_rows * _GROUP_BYTES // max(_GROUP_BYTES, table.nbytes))
        texts = [each.name for each in table.schema if "string" in str(each.type)]
        pq.write_table(table, file, group, compression="none", use_dictionary=texts)
        try:
            yield backend.spark.read.schema(schema).parquet(f"file:{file}").toDF(*names)
        except InvalidInputError as error:
            raise InvalidInputError(without_file(str(error))) from None


def _send(backend: Backend, table: pa.Table, schema: StructType) -> DataFrame:
    rows = table if backend.spark.version >= "4" else list(_tuples(table))
    return backend.spark.createDataFrame(rows, schema)


def _spark_type(kind: pa.DataType) -> DataType:
    if pa.types.is_large_list(kind):  # Spark 3.5 does not know these.
        return ArrayType(_spark_type(kind.value_type))
    return from_arrow_type(kind, prefer_timestamp_ntz=True)


def _metadata(backend: Backend, column: _Column) -> dict[str, Any]:
    if column.levels is None:
        # Without the mark, a frame of strings alone would be taken for text.
        is_string = _spark_type(column.values.type) == StringType()
        return {_TEXT: column.is_text} if is_string else {}
    levels = _as_strings(backend, column.levels)
    # Spark reads an empty array in JSON as one of numbers.
    return {_CATEGORY: True} | ({_LEVELS: levels} if levels else {})


def _as_strings(backend: Backend, levels: pa.Array) -> list[str]:
    """Returns values as Spark casts them to strings, which for most types only Spark knows."""
    kind = _spark_type(levels.type)
    if isinstance(kind, StringType | IntegralType | BooleanType) or len(levels) == 0:
        return list(levels.cast(pa.large_string()).to_pylist())
    frame = _send(backend, pa.table({"level": levels}), StructType([StructField("level", kind)]))
    return [row[0] for row in frame.selectExpr("string(level)").collect()]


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


def with_positions(frame: pd.DataFrame) -> pd.DataFrame:
    """Appends a column by which a row is known again after a condition has dropped others."""
    # As strings, they leave a frame of strings one that Descent reads as text.
    positions = pd.RangeIndex(len(frame)).astype(str)
    return frame.assign(**{f"position {uuid.uuid4().hex}": positions})


def with_predictions(frame: pd.DataFrame, predicted: DataFrame, positioned: bool) -> pd.DataFrame:
    """Returns a frame's rows with the columns that Spark has appended to them.

    If the rows went to Spark `with_positions`, only those that came back are returned.
    """
    added = predicted.columns[frame.shape[1] :]
    numbered = predicted.toDF(*(f"c{j}" for j in range(len(predicted.columns))))
    new: Any = numbered.select(*numbered.columns[frame.shape[1] :])
    if hasattr(new, "toArrow"):
        values = new.toArrow().to_pandas().set_axis(added, axis=1)
    else:
        values = pd.DataFrame.from_records(new.collect(), columns=added)
    if positioned:
        frame = frame.iloc[values.pop(added[0]).astype("int64").to_numpy()]
    joined: pd.DataFrame = pd.concat([frame, values.set_axis(frame.index)], axis=1)
    return joined
