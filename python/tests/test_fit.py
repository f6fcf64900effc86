"""`descent.fit` and its model, in a classic session and over Connect. The judge is statsmodels."""

import html
import pickle
import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from support import CHECKOUT, DATA

import descent
from descent._rows import call_on

FORMULA = "claims ~ body + age"
POISSON = {"loss": "poisson", "exposure": "years"}


@pytest.fixture(scope="module")
def judge(policies):
    family = sm.families.Poisson()
    return smf.glm(FORMULA, policies, family=family, exposure=policies.years).fit(tol=1e-13)


@pytest.fixture
def frame(spark, policies):
    return spark.createDataFrame(policies.to_dict("records")).select(*policies.columns)


def test_a_fit_has_the_estimates_tests_and_measures_of_statsmodels(frame, judge):
    fit = descent.fit(frame, FORMULA, **POISSON)

    assert (fit.converged, fit.status, fit.warnings) == (True, "converged", [])
    table = fit.coefficients
    assert list(table.index) == ["(intercept)", "body=SEDAN", "body=VAN", "age"]
    assert list(table) == ["estimate", "std_error", "statistic", "p_value", "low", "high"]
    assert_allclose(table.estimate, judge.params, rtol=1e-8)
    assert_allclose(table.std_error, judge.bse, rtol=1e-6)
    assert_allclose(table[["low", "high"]], judge.conf_int(), rtol=1e-6)
    assert fit.quality["deviance"] == pytest.approx(judge.deviance, rel=1e-10)
    body = fit.terms.set_index("term").loc["body"]
    wald = judge.wald_test(np.eye(4)[1:3], scalar=True)
    assert (body.df, body.chi_square) == (2, pytest.approx(wald.statistic, rel=1e-6))
    assert list(fit.history.iteration) == list(range(fit.iterations + 1))
    assert re.match(r"(?s)Converged in \d+ iterations.*body=VAN +0\.\d", str(fit))


@pytest.mark.parametrize("kind", ["pandas", "path", "table", "sql"])
def test_every_kind_of_rows_gives_the_same_fit(kind, frame, policies, judge, tmp_path):
    frame.createOrReplaceTempView("policies")
    policies.to_csv(tmp_path / "a b.csv", index=False)
    rows = {
        "pandas": {"data": policies},
        "path": {"data": tmp_path / "a b.csv"},
        "table": {"table": "policies"},
        "sql": {"sql": "SELECT * FROM policies"},
    }[kind]
    fit = descent.fit(**rows, label="claims", features=["body", "age"], **POISSON)
    assert_allclose(fit.coefficients.estimate, judge.params, rtol=1e-8)


def test_a_relative_path_follows_the_working_folder(classic, policies, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    policies.to_csv("rows.csv", index=False)
    descent.fit("rows.csv", FORMULA, out="result")
    assert (tmp_path / "result/_SUCCESS").exists()


def test_the_types_of_pandas_keep_their_meaning(spark):
    random = np.random.default_rng(1)
    rows = pd.DataFrame(
        {
            "code": pd.Categorical(random.choice([1, 2, 10], 80)),
            "a.b": pd.array(random.integers(0, 9, 80), dtype="UInt8"),
            "A.B": random.normal(size=80).astype("float32"),
            7: random.random(80) < 0.5,
            "y": random.normal(size=80),
            "when": pd.date_range("2020", periods=80, unit="ns"),
            "mixed": [1, "x", None, 2.5] * 20,
            "band": pd.cut(random.random(80), 2),
            "nothing": None,
        }
    ).set_axis(range(500, 580))
    rows.loc[503, "a.b"] = pd.NA
    rows.loc[504, "y"] = np.nan

    with pytest.warns(descent.DescentWarning, match="2 of 80 rows"):
        fit = descent.fit(rows, label="y", features=["code", "a.b", "A.B", 7])

    kept = rows.dropna(subset=["a.b", "y"])
    design = np.column_stack([kept.code == 2, kept.code == 10, kept["a.b"], kept["A.B"], kept[7]])
    expected = sm.OLS(kept.y, sm.add_constant(design.astype(float))).fit()
    assert list(fit.coefficients.index[1:]) == ["code=2", "code=10", "a.b", "A.B", "7"]
    assert_allclose(fit.coefficients.estimate, expected.params, rtol=1e-6)


def test_a_fit_starts_from_a_fitted_model_by_name(spark, policies, judge):
    first = descent.fit(policies, FORMULA, **POISSON)
    for start in (first, pickle.loads(pickle.dumps(first))):
        again = descent.fit(policies, "claims ~ age + body", start=start, **POISSON)
        assert again.history.objective.iloc[0] == pytest.approx(first.objective, rel=1e-12)
        assert again.coefficients.estimate["age"] == pytest.approx(judge.params["age"], rel=1e-8)


def test_a_curve_starts_from_a_fitted_curve(classic):
    rows = pd.DataFrame({"t": [0.0, 1, 2, 3], "y": [2.1, 3.9, 8.2, 15.9]})
    curve = {"label": "y", "function": "a * b^t"}
    first = descent.fit(rows, start={"a": 1, "b": 1.5}, **curve)
    again = descent.fit(rows, start=first, **curve)
    assert again.history.objective.iloc[0] == pytest.approx(first.objective, rel=1e-12)


def test_a_condition_selects_the_rows_of_pandas_to_predict(spark, policies, judge):
    fit = descent.fit(policies, FORMULA, **POISSON)
    rows = policies.set_axis([f"policy {i % 7}" for i in range(600)])
    old = (rows.age > 60).to_numpy()

    predicted = fit.predict(rows, where="age > 60")

    pd.testing.assert_frame_equal(predicted.drop(columns="prediction"), rows[old])
    assert_allclose(predicted.prediction, judge.fittedvalues[old], rtol=1e-7)


def test_an_empty_list_of_features_is_sent(spark):
    with call_on("rows.csv", "fit", {"features": []}, spark) as call:
        assert call.request["options"]["features"] == []


def test_predictions_sql_and_evaluation_agree_with_statsmodels(frame, policies, judge):
    fit = descent.fit(frame, FORMULA, **POISSON)

    predicted = fit.predict(frame)
    assert predicted.columns == [*frame.columns, "prediction"]
    assert_allclose([row.prediction for row in predicted.collect()], judge.mu, rtol=1e-8)
    assert_allclose([row[0] for row in frame.selectExpr(fit.to_sql()).collect()], judge.mu, 1e-8)

    shuffled = policies.sample(frac=1, random_state=0)
    local = fit.predict(shuffled)
    pd.testing.assert_frame_equal(local[policies.columns], shuffled)
    assert_allclose(local.prediction.sort_index(), judge.mu, rtol=1e-8)

    scored = fit.evaluate(frame, by="body")
    assert (scored.rows, scored.rows_skipped, len(scored.lift)) == (600, 0, 10)
    assert scored["deviance"] == pytest.approx(judge.deviance, rel=1e-9)
    assert_allclose(scored.by.actual, policies.groupby("body").claims.sum())
    assert "Actual / expected" in str(scored)


def test_a_new_level_warns_or_fails_as_asked(spark, policies, judge):
    fit = descent.fit(policies, FORMULA, **POISSON)
    rows = pd.DataFrame({"age": [30.0, 30.0], "body": ["COUPE", "BUS"], "years": 1.0})
    with pytest.warns(descent.DescentWarning, match="'BUS'"):
        assert np.isnan(fit.predict(rows).prediction[1])
    with pytest.warns(descent.DescentWarning, match="'BUS'"):
        assert_allclose(fit.predict(rows, new_levels="base").prediction, judge.predict(rows[:1])[0])
    with pytest.raises(descent.InvalidInputError, match=r"row .*'BUS' is a level"):
        fit.predict(rows, new_levels="error")


def test_a_saved_or_pickled_model_is_whole(spark, policies, judge, tmp_path):
    fit = descent.fit(policies, FORMULA, **POISSON)
    fit.save(tmp_path)
    with pytest.raises(ValueError, match="overwrite=True"):
        fit.save(tmp_path)
    fit.save(tmp_path, overwrite=True)

    for copy in descent.load(tmp_path), pickle.loads(pickle.dumps(fit)):
        assert copy.converged and "body=VAN" in str(copy)
        for name in "coefficients", "terms", "history":
            pd.testing.assert_frame_equal(getattr(copy, name), getattr(fit, name), check_exact=True)
        assert_allclose(copy.predict(policies).prediction, judge.mu, rtol=1e-8)


@pytest.mark.parametrize("folder", ["format-1/result", "format-2/result-link"])
def test_the_results_of_earlier_releases_load(classic, folder):
    path = CHECKOUT / "src/test/resources" / folder
    saved = pd.read_csv(path / "solution.csv", float_precision="round_trip")
    assert list(descent.load(path).coefficients.estimate) == list(saved.value)


def test_a_fit_that_does_not_converge_warns_in_the_words_of_python(frame):
    with pytest.warns(descent.ConvergenceWarning, match=r"iteration_limit.*max_iterations") as seen:
        fit = descent.fit(frame, FORMULA, max_iterations=1, **POISSON)
    assert (fit.converged, fit.status) == (False, "iteration_limit")
    assert seen[0].filename == __file__
    assert "--" not in str(fit)
    for use in lambda: fit.predict(frame), lambda: fit.evaluate(frame), fit.to_sql:
        with pytest.raises(descent.InvalidInputError, match="allow_unconverged=True"):
            use()
    with pytest.warns(descent.DescentWarning, match="did not converge"):
        assert "exp(" in fit.to_sql(allow_unconverged=True)
        rows = fit.predict(frame, allow_unconverged=True, prediction_column="rate")
    assert rows.columns[-1] == "rate"


def test_unusable_data_names_the_cause_without_a_java_trace(spark, policies):
    with pytest.raises(descent.InvalidInputError) as raised:
        descent.fit(policies, "claims ~ aeg")
    assert re.fullmatch(
        r"The DataFrame has no column 'aeg'\. The closest are 'age'.*", str(raised.value)
    )
    assert isinstance(raised.value, ValueError)
    assert raised.value.__suppress_context__ and raised.value.__cause__ is None


def test_a_bad_cell_of_pandas_is_placed_by_its_row(classic):
    rows = pd.DataFrame(np.random.default_rng(2).random((700_000, 4)), columns=list("abcy"))
    rows.loc[654_320, "b"] = np.inf
    with pytest.raises(descent.InvalidInputError, match=r"^The DataFrame, row 654321, column 'b'"):
        descent.fit(rows, label="y")


def test_wrong_keywords_are_refused(frame):
    with pytest.raises(TypeError, match=r"'max_iter'\. Did you mean 'max_iterations'"):
        descent.fit(frame, FORMULA, max_iter=3)
    with pytest.raises(TypeError, match="Did you mean 'loss'"):
        descent.fit(frame, FORMULA, family="poisson")
    with pytest.raises(TypeError, match="The rows come first"):
        descent.fit(FORMULA, frame)
    with pytest.raises(ValueError, match="poisson"):
        descent.fit(frame, FORMULA, loss="poison")
    with pytest.raises(ValueError, match="`delimiter` does not apply to a DataFrame"):
        descent.fit(frame, FORMULA, delimiter=";")
    with pytest.raises(TypeError, match=r"numpy\.ndarray"):
        descent.fit(np.eye(2))


def test_every_option_of_the_command_line_is_a_keyword(classic, policies):
    jvm = classic._jvm
    text = jvm.java.io.StringWriter()
    arguments = classic.sparkContext._gateway.new_array(jvm.String, 2)
    arguments[0], arguments[1] = "fit", "--help"
    jvm.dev.descent.cli.Main.run(
        arguments, jvm.java.io.PrintWriter(text), jvm.java.io.PrintWriter(text)
    )
    names = set(re.findall(r"(?m)^ +--([\w-]+)", text.toString())) - {"json", "verbose", "data"}
    assert len(names) > 50
    unset = {name.replace("-", "_"): None for name in names}
    assert descent.fit(policies, **unset | {"formula": FORMULA}).converged


def test_values_of_python_stand_for_the_texts_of_options(classic, policies):
    fit = descent.fit(
        policies,
        FORMULA,
        base={"body": "VAN"},
        bounds={"age": (np.float64(0.01), None)},
        tol=np.float32(1e-9),
        standardize=False,
        time_limit=pd.Timedelta(minutes=5),
    )
    rest = policies.claims - 0.01 * policies.age
    means = rest.groupby(policies.body).mean()
    expected = [means.VAN, means.COUPE - means.VAN, means.SEDAN - means.VAN, 0.01]
    assert_allclose(fit.coefficients.estimate, expected, rtol=1e-7)


@pytest.mark.filterwarnings("ignore:The chosen l1")
def test_tables_that_a_fit_lacks_are_empty_and_have_the_columns_of_the_files(classic, policies):
    plain = descent.fit(policies, FORMULA, errors="none")
    having = {
        "path": descent.fit(policies, FORMULA, l1=[0.1, 0], folds=3, base="first"),
        "effects": descent.fit(policies, "claims ~ age | body"),
        "levels": descent.fit(policies, FORMULA, plots=True),
        "terms": descent.fit(policies, FORMULA),
    }
    for name, fit in having.items():
        assert getattr(plain, name).empty and not getattr(fit, name).empty
        assert list(getattr(plain, name)) == list(getattr(fit, name))
    assert list(having["path"].path.l1) == [0.1, 0]
    expected = smf.ols(FORMULA, policies).fit().fittedvalues
    assert_allclose(having["effects"].predict(policies).prediction, expected, rtol=1e-7)


def test_names_stay_text_in_tables_and_in_the_notebook(spark):
    names = ["NA", "=cmd()", "'-1", "007", '"><script>é', "a,b\nc"]
    rows = pd.DataFrame(np.random.default_rng(3).random((30, 7)), columns=[*names, "y"])
    fit = descent.fit(rows, label="y", no_intercept=True, plots=True)

    assert list(fit.coefficients.index) == names
    report = re.fullmatch(
        r'<iframe [^<>"]*"Report" srcdoc="([^<>"]*)"[^<>]*></iframe>', fit._repr_html_()
    )
    page = html.unescape(report[1])
    assert "<svg" in page and "<script" not in page and names[4] in html.unescape(page)


def test_a_curve_takes_its_start_from_a_dict(classic):
    from scipy.optimize import curve_fit

    rows = pd.DataFrame({"t": np.arange(20.0)}).assign(y=lambda r: 5 * 0.8**r.t + np.sin(r.t) / 20)
    fit = descent.fit(rows, label="y", function="a*exp(-k*t)", start={"a": 1, "k": 0.1})
    expected, _ = curve_fit(
        lambda t, a, k: a * np.exp(-k * t), rows.t, rows.y, [1, 0.1], xtol=1e-14
    )
    assert_allclose(fit.coefficients.estimate, expected, rtol=1e-5)


def test_a_model_predicts_for_a_file(spark):
    fit = descent.fit(DATA / "stackloss.csv", label="STACKLOSS")
    predicted = fit.predict(DATA / "stackloss.csv").collect()
    expected = sm.datasets.stackloss.load_pandas()
    fitted = sm.OLS(expected.endog, sm.add_constant(expected.exog)).fit().fittedvalues
    assert_allclose([row.prediction for row in predicted], fitted, rtol=1e-9)


def test_a_time_of_pandas_is_compared_as_it_is_written_in_any_zone(spark, policies):
    rows = policies.assign(seen=pd.date_range("2020", periods=600, freq="h"))
    zone = spark.conf.get("spark.sql.session.timeZone")
    spark.conf.set("spark.sql.session.timeZone", "Asia/Tokyo")
    try:
        assert descent.fit(rows, FORMULA, where="seen < '2020-01-03'").details["rows"] == 48
    finally:
        spark.conf.set("spark.sql.session.timeZone", zone)
