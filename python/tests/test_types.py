"""The types of pandas and Arrow, as they reach Descent from a frame or from a Parquet file."""

import datetime
import json
import uuid
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyspark
import pytest
from numpy.testing import assert_allclose
from pyspark.sql.types import StructType

import descent
from descent._rows import call_on

INTERVAL = "interval day to second"


def arrow(values, kind):
    return pd.arrays.ArrowExtensionArray(pa.array(values, kind))


def sent(spark, columns):
    """Returns the schema that Spark gets, and each column cast to strings."""
    with call_on(pd.DataFrame(columns), "fit", {}, spark) as call:
        frame = call.objects["frame"]
        rows = frame.selectExpr(*(f"string({name})" for name in columns)).collect()
        return frame.schema, dict(zip(columns, map(list, zip(*rows, strict=True)), strict=True))


def opened(classic, path):
    """Returns the schema of the table that Descent makes of some files."""
    package = classic._jvm.dev.descent.input
    table = getattr(package, "Origin$Files")(str(path)).open(
        classic.sparkContext._jsc, package.text.ReadOptions.AUTO, []
    )
    return StructType.fromJson(json.loads(table.schema().json()))


def test_a_categorical_has_its_order_in_the_words_of_spark(spark):
    days = pd.to_datetime(["2021-03-01", "2020-01-01"])
    coded = pa.DictionaryArray.from_arrays([1, None, 0], ["z", "a"])
    schema, cells = sent(
        spark,
        {
            "status": pd.Categorical(["case", None, "control"], ["control", "unused", "case"]),
            "year": pd.Categorical([2020, None, 2021], [2021, 2020]),
            "size": pd.Categorical([0.5, None, 2e7], [2e7, 0.5]),
            "flag": pd.Categorical([False, None, True], [True, False]),
            "day": pd.Categorical([days[1], None, days[0]], days),
            "band": pd.cut([15, np.nan, 7], [5, 10, 20]),
            "coded": pd.arrays.ArrowExtensionArray(coded),
        },
    )
    for field in schema:
        levels = field.metadata["descent.levels"]
        assert "descent.category" in field.metadata
        assert cells[field.name] == [levels[-1], None, levels[0]]
    assert schema["status"].metadata["descent.levels"] == ["control", "unused", "case"]
    assert schema["year"].dataType.simpleString() == "bigint"


def test_other_types_of_pandas_arrive_as_those_of_spark(spark):
    day = datetime.date(2020, 1, 2)
    wait = "INTERVAL '1 12:00:00' DAY TO SECOND"
    expected = {
        "wait": (pd.to_timedelta([1.5, None], unit="D"), INTERVAL, wait),
        "span": (arrow([129_600, None], pa.duration("s")), INTERVAL, wait),
        "seen": (pd.to_datetime([day, None]), "timestamp_ntz", "2020-01-02 00:00:00"),
        "born": (arrow([day, None], pa.date64()), "date", "2020-01-02"),
        "view": (arrow([" NA", None], pa.string_view()), "string", " NA"),
        "code": (np.array(["007", np.nan], object), "string", "007"),
        "blank": (pd.array(["", None], "string"), "string", ""),
        "n": (pd.array([3, None], "Int16"), "smallint", "3"),
        "huge": (pd.array([2**63, None], "UInt64"), "decimal(20,0)", str(2**63)),
        "flag": (pd.array([True, None], "boolean"), "boolean", "true"),
        "half": (np.array([1.5, np.nan], "float16"), "float", "1.5"),
        "price": (arrow([Decimal("1.50"), None], pa.decimal256(9, 2)), "decimal(9,2)", "1.50"),
        "month": (pd.PeriodIndex(["2020-01", None], freq="M"), "string", "2020-01"),
    }
    schema, cells = sent(spark, {name: each[0] for name, each in expected.items()})
    for name, (_, kind, text) in expected.items():
        field = schema[name]
        assert (field.dataType.simpleString(), cells[name]) == (kind, [text, None]), name
        is_string = field.dataType.typeName() == "string"
        assert field.metadata == ({"descent.text": False} if is_string else {})


def test_objects_of_mixed_types_are_marked_as_text(spark):
    schema, cells = sent(spark, {"mixed": [1, "n/a", None, 2.5]})
    assert schema["mixed"].metadata["descent.text"]
    assert cells["mixed"] == ["1", "n/a", None, "2.5"]


def test_parquet_keeps_the_order_of_levels_across_row_groups_and_files(classic, tmp_path):
    def write(name, levels, **options):
        rows = pd.DataFrame({"dose": pd.Categorical(sorted(levels) * 3, levels)})
        rows["year"] = pd.Categorical(range(len(rows), 0, -1))
        rows.to_parquet(tmp_path / name, row_group_size=2, **options)

    write("a", ["mid", "high"])
    write("b", ["none", "low", "mid"])
    write("c", ["high", "low"], use_dictionary=False)

    schema = opened(classic, tmp_path)
    assert schema["dose"].metadata["descent.levels"] == ["none", "low", "mid", "high"]
    # PyArrow lists numbers as it meets them, which is no order.
    assert list(schema["year"].metadata) == ["descent.category"]


@pytest.mark.parametrize("dictionary", [True, False])
def test_parquet_types_that_spark_lacks_are_read(classic, tmp_path, dictionary):
    half = np.array([-65504, -1.5, 0, 6e-8, 0.333, 1024, np.nan], "float16")
    seconds = np.arange(7) * 90
    ids = [uuid.UUID(int=3**70 + i) for i in range(7)]
    units = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
    columns = {
        "half": pa.array(half, from_pandas=True),
        "y": 1 + 2 * half.astype(float),
        "view": pa.array(list("abababa"), pa.string_view()),
        "coded": pa.DictionaryArray.from_arrays([1, 0] * 3 + [1], ["z", "a"]),
        "id": pa.array([each.bytes for each in ids], pa.uuid()),
        "nothing": pa.nulls(7),
    } | {unit: pa.array(seconds * size, pa.duration(unit)) for unit, size in units.items()}
    file = tmp_path / "rows.parquet"
    pq.write_table(pa.table(columns), file, use_dictionary=dictionary)
    if pyspark.__version__ < "4":
        with pytest.raises(descent.InvalidInputError, match="Half floats need Spark 4"):
            descent.fit(file, "y ~ half", spark=classic)
        columns["half"] = pa.array(half.astype(float), from_pandas=True)
        pq.write_table(pa.table(columns), file, use_dictionary=dictionary)

    with pytest.warns(descent.DescentWarning, match="1 of 7 rows"):
        fit = descent.fit(file, "y ~ half", spark=classic)
    assert_allclose(fit.coefficients.estimate, [1, 2], rtol=1e-9)
    assert "descent.category" in opened(classic, file)["coded"].metadata

    with pytest.warns(descent.DescentWarning):
        rows = fit.predict(file).toPandas()
    assert_allclose(rows.half, half.astype(float), rtol=0)
    assert list(rows.view) == list("abababa")
    assert list(rows.id) == [str(each) for each in ids]
    for unit in units:
        assert list(rows[unit].dt.total_seconds()) == list(seconds)


def test_a_pandas_frame_of_strings_alone_keeps_its_levels(classic):
    rows = pd.DataFrame({"zip": ["10115", "NA"] * 4, "y": ["no", "no", "yes", "no"] + ["yes"] * 4})
    fit = descent.fit(rows, "y ~ zip", loss="logistic")
    assert fit.coefficients.estimate.to_dict() == pytest.approx(
        {"(intercept)": np.log(3), "zip=NA": -np.log(3)}
    )


def test_the_columns_of_a_dataframe_can_be_selected_from_its_predictions(spark):
    rows = spark.range(4).selectExpr("id", "double(2 * id) AS y")
    predicted = descent.fit(rows, "y ~ id").predict(rows)
    pairs = predicted.select(rows.id, "prediction").collect()
    assert dict(pairs) == pytest.approx({0: 0, 1: 2, 2: 4, 3: 6})


def mixed_rows(random, count, levels):
    def some(values):
        return np.array(values[:levels], dtype=object)[random.integers(0, levels, count)]

    days = [datetime.date(2021, 1, 4) + datetime.timedelta(weeks=k) for k in range(4)]
    rows = pd.DataFrame(
        {
            "x": random.normal(size=count),
            "n": pd.array(random.integers(0, 40, count), dtype="Int64"),
            "id": some([12345678.0, 23456789.0, 34567890.0, 7.0]).astype(float),
            "g": pd.Categorical(some(["a", "b b", "ç", "new"])),
            "code": pd.array(some(["007", "010", "120", "011"]), dtype="string"),
            "day": some(days),
            "at": pd.Timestamp("2021-03-27 00:00:01")
            + pd.to_timedelta(random.integers(0, 200_000, count), unit="s"),
            "y": random.normal(size=count),
        }
    )
    return rows.mask(random.random(rows.shape) < 0.03)


@pytest.mark.parametrize("seed", range(3))
def test_pandas_gives_the_model_of_its_files(classic, tmp_path, seed):
    random = np.random.default_rng(seed)
    rows, later = mixed_rows(random, 300, 3), mixed_rows(random, 50, 4)
    terms = ["n", "factor(id)", "g:x", "code", "day", "at", "ifelse(is.na(n), 0, n %% 3)"]
    formula = "y ~ x + " + " + ".join(random.choice(terms, 4, replace=False))
    rows.to_csv(tmp_path / "rows.csv", index=False)
    rows.to_parquet(tmp_path / "rows.parquet", index=False)
    iso = rows.assign(day=rows.day.map(str, na_action="ignore"))
    iso.to_json(
        tmp_path / "rows.json", orient="records", lines=True, date_format="iso", double_precision=15
    )
    later.to_parquet(tmp_path / "later.parquet", index=False, coerce_timestamps="us")
    table = classic.read.parquet(str(tmp_path / "later.parquet"))
    with pytest.warns(descent.DescentWarning):
        reference = descent.fit(rows, formula)
        expected = reference.predict(later).prediction.to_numpy()
        assert 0 < np.isnan(expected).sum() < len(expected)
        for name in ("rows.csv", "rows.parquet", "rows.json"):
            fit = descent.fit(tmp_path / name, formula)
            pd.testing.assert_frame_equal(fit.coefficients, reference.coefficients, rtol=1e-7)
            exported = table.selectExpr(f"{fit.to_sql()} AS p").toPandas().p
            np.testing.assert_allclose(exported, expected, atol=1e-8)
