import os
import shutil
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas
import pytest
from distributed import Client, LocalCluster, get_task_stream

import avenant

PRODUCTS = Path(__file__).parents[2] / "products"


@pytest.fixture(scope="module")
def client():
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**settings) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


def assert_same(spread, local):
    assert spread.results.equals(local.results)
    assert spread.by_date.equals(local.by_date) and spread.by_scenario.equals(local.by_scenario)


def shards_in(stream):
    return sum("fulfil" in str(task["key"]) for task in stream.data)


def test_the_product_and_its_data_travel(client, tmp_path, monkeypatch):
    # The workers keep their own directory, where this relative path leads nowhere.
    shutil.copytree(PRODUCTS / "euro-savings", tmp_path / "own")
    (tmp_path / "own/tail.avn").write_text(
        "amendment tail { result worst = quantile(sum(fund.shareholder_value), 5%) }"
    )
    monkeypatch.chdir(tmp_path)
    policies = pandas.read_csv("own/policies.csv").head(150)
    fund = avenant.load("own", amendments=["tail", "scaled_to_reserves"], data={"policy": policies}, scenarios=150)
    with get_task_stream(client) as stream:
        spread = fund.run(client=client, shards=3)
    assert shards_in(stream) == 3
    assert_same(spread, fund.run())


def test_rows_are_spread_when_there_is_no_scenario(client):
    points = pandas.concat([pandas.read_csv(PRODUCTS / "term-assurance/model_points.csv")] * 20, ignore_index=True)
    book = avenant.load("term-assurance", data={"policy": points.assign(point_id=points.index)})
    with get_task_stream(client) as stream:
        spread = book.run(client=client)
    assert shards_in(stream) > 1
    assert_same(spread, book.run())


def test_the_runs_of_a_study_are_spread(client):
    with get_task_stream(client) as stream:
        spread = avenant.solvency("euro-savings", scenarios=32, client=client)
    assert shards_in(stream) > 10
    assert spread.results.equals(avenant.solvency("euro-savings", scenarios=32).results)


def test_a_fault_on_a_worker_comes_back(client, tmp_path):
    (tmp_path / "cap.avn").write_text('amendment cap { check equity_index < 10 else error "equities soar" }')
    with pytest.raises(avenant.AvenantError, match="equities soar"):
        avenant.run("euro-savings", amendments=tmp_path / "cap.avn", scenarios=100, client=client)


def test_a_worker_is_killed_in_mid_run(client):
    processes = client.run(os.getpid)
    with ThreadPoolExecutor(1) as executor:
        running = executor.submit(avenant.run, "euro-savings", scenarios=8_000, client=client, shards=8)
        busy = []
        while not busy:
            assert not running.done()
            time.sleep(0.01)
            busy = [worker for worker, tasks in client.processing().items() if "fulfil" in str(tasks)]
        os.kill(processes[busy[0]], signal.SIGKILL)
        assert_same(running.result(), avenant.run("euro-savings", scenarios=8_000))
    assert processes[busy[0]] not in client.run(os.getpid).values()
