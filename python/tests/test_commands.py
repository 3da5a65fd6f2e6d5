import datetime
import json
import os
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import nbclient
import nbformat
import pandas
import polars
import pyarrow
import pytest

import avenant

PROJECT = Path(__file__).parents[2]
POLICIES = PROJECT / "products/euro-savings/policies.csv"
ENDLESS = {"scenarios": 10_000_000, "threads": 1}


def command(*arguments, folder=None):
    program = Path(sys.executable).with_name("avenant")
    return subprocess.run([program, *arguments], cwd=folder, capture_output=True, text=True, check=False)


def test_the_command_is_installed_and_agrees(tmp_path):
    printed = json.loads(command("run", "euro-savings", "--json", folder=tmp_path).stdout)
    run = avenant.run("euro-savings")
    assert run.results.loc["pvfp"].to_dict() == printed["results"]["pvfp"]
    assert run.scenarios["pvfp"].mean() == pytest.approx(run["pvfp"], rel=1e-12)
    assert run.by_date["date"][1] == pandas.Timestamp("2026-12-31")
    assert [command(*words).returncode for words in (["run", "nothing"], ["walk"])] == [1, 2]


def test_tables_in_memory_give_what_their_file_does():
    fund = avenant.load("euro-savings", scenarios=20)
    frame = pandas.read_csv(POLICIES)
    tables = [frame, frame.set_index("id"), frame.astype({"sex": "category"}), pyarrow.table(frame)]
    for table in [*tables, polars.read_csv(POLICIES), POLICIES]:
        assert fund.run(data={"policy": table})["pvfp"] == fund.run()["pvfp"]
    men = {"policy": frame[frame.sex == "male"]}
    by_policy = fund.run(data=men, amendments="scaled_to_reserves", by_row=True, outputs=["policy.reserve"])
    assert list(by_policy.by_row["policy"].index) == list(frame.id[frame.sex == "male"])
    assert by_policy.by_row_and_date["policy"].loc[("P001", 1), "policy.reserve"] > 0


def test_dates_and_curves_in_memory():
    policies = pandas.read_csv(PROJECT / "products/eurocroissance/policies.csv", parse_dates=["entry_date"])
    fund = avenant.load("eurocroissance", scenarios=0)
    assert fund.run(data={"policy": policies}).results.equals(fund.run().results)
    flat = pandas.DataFrame({"maturity": [1, 50], "rate": [0.02, 0.02]})
    assert avenant.explain("euro-savings", "deflator", step=7, curve=flat).value == pytest.approx(1.02**-7)


def test_a_fault_is_an_exception_that_names_the_cell():
    frame = pandas.read_csv(POLICIES)
    frame.loc[2, "charge_rate"] = None
    with pytest.raises(avenant.AvenantError, match=r"error: policy.*row 3.*`charge_rate`: the cell is empty"):
        avenant.load("euro-savings", data={"policy": frame})
    with pytest.raises(avenant.AvenantError, match="profit_share"):
        avenant.run("one-year", parameters={"profit_shar": 0.9})
    with pytest.raises(TypeError, match="scenarois"):
        avenant.run("one-year", scenarois=3)


def test_a_failed_check_is_a_warning():
    frame = pandas.read_csv(POLICIES).assign(guaranteed_rate=0.045, guaranteed_rate_term=30)
    with pytest.warns(avenant.AvenantWarning, match="A132"):
        avenant.run("euro-savings", data={"policy": frame}, scenarios=0)


def test_compare_explain_and_solvency():
    loss = avenant.load("one-year", amendments="partial_guarantee", parameters={"financial_yield": -0.01})
    amended = loss.run(amendments=["a132_11_amended"], law_date=datetime.date(2020, 12, 31))
    impact = loss.compare("a132_11_amended").changes.loc[("a132_11_amended", "margin")]
    assert (impact.base, impact.value) == (loss.run()["margin"], amended["margin"])
    assert impact.difference == pytest.approx(impact.value - impact.base) != 0
    explanation = loss.explain("margin")
    assert explanation.value == impact.base == explanation.to_frame().value[0]
    printed = json.loads(command("solvency", "euro-savings", "--scenarios=20", "--json").stdout)
    assert avenant.solvency("euro-savings", scenarios=20)["scr"] == printed["results"]["scr"]["value"]


def test_a_notebook_shows_text_as_text(tmp_path):
    (tmp_path / "own.rhai").write_text('table("<b>", ["<i>"], [["<u>"]]);')
    page = avenant.study("one-year", tmp_path / "own.rhai")._repr_html_()
    assert "&lt;b&gt;" in page and not re.search("<[biu]>", page)


def test_other_threads_run_and_an_interrupt_stops():
    # The timer can fire only if the run has let go of the interpreter.
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        avenant.run("euro-savings", **ENDLESS)
    assert avenant.run("one-year")["closing_reserve"] > 100


def test_the_example_notebook(tmp_path):
    notebook = nbformat.read(PROJECT / "python/examples/impact.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path))
    assert "<table" in notebook.cells[1].outputs[0].data["text/html"]


def test_the_manual(tmp_path):
    pages = [(PROJECT / f"docs/{name}.md").read_text() for name in ("python", "clusters")]
    for page in pages:
        (tmp_path / "page.py").write_text("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)))
        subprocess.run([sys.executable, "page.py"], cwd=tmp_path, check=True)
