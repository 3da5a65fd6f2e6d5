import pickle
from decimal import Decimal
from pathlib import Path

import numpy
import pandas
import polars
import pyarrow
import pytest

import avenant

POLICIES = Path(__file__).parents[2] / "products/euro-savings/policies.csv"
FUND = avenant.Product("euro-savings", {"scenarios": 0})
DAY = pandas.to_datetime(["2020-01-01"])


@pytest.fixture
def probe(tmp_path):
    """Gives back the cell of a table of one row, as the rules read it."""

    def read(kind, column):
        (tmp_path / "own.avn").write_text(f"entity item\nrule own for item {{\n  column x: {kind}\n}}\n")
        (tmp_path / "product.yaml").write_text("rules: [own]\nvaluation_date: 2025-12-31\nhorizon: 1 year\n")
        table = pyarrow.table({"x": column}) if isinstance(column, pyarrow.Array) else pandas.DataFrame({"x": column})
        return avenant.explain(tmp_path, "item.x", data={"item": table})

    return read


def test_every_kind_of_table_gives_what_its_file_does():
    frame, columns = pandas.read_csv(POLICIES), polars.read_csv(POLICIES)
    tables = [
        columns.cast({"sex": polars.Categorical}),
        columns.cast({"sex": polars.Enum(["female", "male"])}),
        columns.lazy(),
        frame.set_index("id", drop=False),
        frame.assign(remark=[1, "two", None, 4.0] + [None] * (len(frame) - 4)),
        frame.assign(band=pandas.cut(frame.charge_rate, 3)),
        frame.convert_dtypes(),
        pyarrow.table(pandas.concat([frame, frame], ignore_index=True)).slice(len(frame)),
    ]
    expected = FUND.run()["pvfp"]
    assert [FUND.run(data={"policy": table})["pvfp"] for table in tables] == [expected] * len(tables)
    assert FUND.run(data=None, parameters=None, amendments=None)["pvfp"] == expected


def test_a_series_is_a_table_with_its_index():
    rates = pandas.Series([0.02, 0.02], pandas.Index([1, 50], name="maturity"), name="rate")
    assert FUND.explain("deflator", step=7, curve=rates).value == pytest.approx(1.02**-7)


@pytest.mark.parametrize(
    "options",
    [{"data": {"policy": 3}}, {"data": pandas.DataFrame()}, {"parameters": [1]}, {"scenarios": -1}, {"seed": 0.5}],
)
def test_a_wrong_argument_is_an_avenant_error(options):
    with pytest.raises(avenant.AvenantError):
        FUND.run(**options)


def test_cells_keep_their_meaning(probe):
    days = [DAY, DAY.date, DAY.tz_localize("Europe/Paris"), DAY.tz_localize("UTC"), DAY.to_period("D")]
    assert [probe("date", day).shown for day in days] == ["2020-01-01"] * len(days)
    assert probe("number", numpy.float32([0.1])).value == probe("number", [Decimal("0.1")]).value == 0.1
    assert probe("date", pyarrow.array([Decimal(20200101)])).shown == "2020-01-01"
    assert probe("boolean", [True]).shown == "true"
    in_utc = DAY.tz_localize("Europe/Paris").tz_convert("UTC")
    for kind, column in [("date", in_utc), ("date", DAY.to_period("M")), ("number", DAY - DAY)]:
        with pytest.raises(avenant.AvenantError, match="column `x`"):
            probe(kind, column)


def test_dates_and_booleans_of_pandas_and_numpy(tmp_path):
    for date in (pandas.Timestamp("2027-02-01"), numpy.datetime64("2027-02-01T00:00")):
        assert avenant.run("one-year", law_date=date).manifest["parameters"]["law_date"] == "2027-02-01"
    (tmp_path / "own.avn").write_text("amendment own {\n  param is_on: boolean = true\n}\n")
    switch = avenant.explain("one-year", "is_on", amendments=tmp_path / "own.avn", parameters={"is_on": numpy.False_})
    assert switch.shown == "false"


def test_results_by_name_and_the_central_path_apart():
    run = FUND.run(scenarios=4, only="pvfp")
    assert "pvfp" in run and "tvog" not in run and list(run) == ["pvfp"]
    assert run.scenarios.pvfp.mean() == pytest.approx(run["pvfp"], rel=1e-12)
    assert run.central.pvfp == FUND.run()["pvfp"]


def test_a_fault_carries_its_place(tmp_path):
    lapses = pandas.DataFrame({"seniority": [0, 8], "rate": ["3%", "high"]})
    lapses.to_csv(tmp_path / "lapses.csv", index=False)
    (tmp_path / "own.avn").write_text("amendment own {\n  set nothing = 1\n}\n")
    cases = [
        ({"data": {"lapses": lapses}}, ("lapses (in memory)", 2, "rate", "high")),
        ({"data": {"lapses": tmp_path / "lapses.csv"}}, (str(tmp_path / "lapses.csv"), 3, "rate", "high")),
        ({"amendments": tmp_path / "own.avn"}, (str(tmp_path / "own.avn"), 2, None, None)),
        ({"parameters": {"nothing": 1}}, (None, None, None, None)),
    ]
    for options, place in cases:
        with pytest.raises(avenant.AvenantError) as caught:
            FUND.run(**options)
        fault = pickle.loads(pickle.dumps(caught.value))
        assert (fault.file, fault.line, fault.column, fault.cell) == place
