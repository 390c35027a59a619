"""Parquet data sets: in parts, resumed after a crash, and on a Dask cluster."""

import contextlib
import json
import os
import subprocess
import sys
import time

import distributed
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_array_equal

import tieline
from tieline._state_tables import parquet, parts

Y8 = tieline.example("y8")
FILES, ROWS = 12, 300
T, P = np.random.default_rng(0).uniform([250, 1e5], [450, 250e5], (FILES * ROWS, 2)).T
STATES = pa.table({"id": np.arange(len(T)), "T [K]": T, "p [Pa]": P})

# A worker that loads this stops for good with its second part half written, and says so.
STALL = """
import pathlib, threading
from tieline._state_tables.plan import Plan
calls = []
def stalling(*arguments, run=Plan.run):
    run(*arguments)
    calls.append(1)
    if len(calls) == 2:
        pathlib.Path("stalled").touch()
        threading.Event().wait()
def dask_setup(worker):
    Plan.run = stalling
"""
# This one waits for that, so that it cannot finish the job alone.
WAIT = """
import os, time
from tieline._state_tables.plan import Plan
def waiting(*arguments, run=Plan.run):
    while not os.path.exists("stalled"):
        time.sleep(0.02)
    run(*arguments)
def dask_setup(worker):
    Plan.run = waiting
"""


@pytest.fixture
def states(tmp_path):
    (tmp_path / "in").mkdir()
    for k in range(FILES):
        pq.write_table(STATES.slice(k * ROWS, ROWS), tmp_path / "in" / f"part.{k}.parquet")
    return tmp_path / "in"


@pytest.fixture
def job(cli, states, tmp_path):
    def run(*options, fluid="y8", output="out", expect=0):
        target = f"{tmp_path}/{output}"
        return cli("flash", fluid, "--states", states, "-o", target, *options, expect=expect).err

    return run


@pytest.fixture
def crashed(job, tmp_path, monkeypatch):
    """After five parts. It gives the list of the parts that are begun from then on."""
    write, begun, allowed = parts._write, [], iter(range(5))

    def crashing(*arguments):
        if next(allowed, None) is None:
            raise OSError("No space left on device")
        return write(*arguments)

    monkeypatch.setattr(parts, "_write", crashing)
    assert "No space" in job(expect=2) and not (tmp_path / "out").exists()
    monkeypatch.setattr(parts, "_write", lambda *args: (begun.append(args[-1][1]), write(*args))[1])
    return begun


def assert_is_complete(folder):
    table = pq.read_table(folder)
    assert table.select(STATES.column_names).equals(STATES)
    assert_array_equal(table["x_C1"], Y8.flash(T=T, p=P).x[:, 0])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_without_dask(job, tmp_path, monkeypatch):
    for name in ("dask", "distributed"):
        monkeypatch.setitem(sys.modules, name, None)
    job()
    assert_is_complete(tmp_path / "out")
    job("--columns", "Z", output="out.csv")
    assert len((tmp_path / "out.csv").read_text().splitlines()) == len(T) + 1
    assert 'pip install "tieline[cluster]"' in job("--scheduler", "a", output="b", expect=2)


def test_row_groups_of_one_file_and_bad_rows(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "PART_ROWS", 1000)
    table = STATES.set_column(1, "T [K]", [np.where(np.arange(len(T)) == 2499, -1, T)])
    pq.write_table(table, tmp_path / "in", row_group_size=400)
    for _ in ("run", "rerun"):
        printed = cli("flash", "y8", "--states", tmp_path / "in", "-o", f"{tmp_path}/o/", expect=1)
        assert "row 2500: T must be" in printed.err and "1 of 3,600" in printed.err
    assert len(list((tmp_path / "o").glob("*.parquet"))) == 3
    assert pq.read_table(tmp_path / "o", columns=table.column_names).equals(table)


def test_columns_in_the_names_of_folders(cli, tmp_path):
    table = pa.table({"well": ["a", "b"], "T_K": [300, 310], "p_bar": [50.0, 60.0]})
    pq.write_to_dataset(table, tmp_path / "in", partition_cols=["well", "T_K"])
    cli("flash", "y8", "--states", tmp_path / "in", "-o", tmp_path / "out.parquet")
    written = pq.read_table(tmp_path / "out.parquet").to_pydict()
    assert written["well"] == ["a", "b"]
    assert written["x_C1"] == list(Y8.flash(T=[300, 310], p=[50e5, 60e5]).x[:, 0])


def test_a_rerun_skips_the_finished_parts(job, crashed, states, tmp_path):
    (tmp_path / "out.partial" / "part-000001.parquet").write_bytes(b"PAR1")
    (states / "part.0.parquet").touch()
    job()
    assert [int(path.stem[-6:]) for path in crashed] == [1, *range(5, FILES)]
    assert_is_complete(tmp_path / "out")
    assert not (tmp_path / "out.partial").exists()


def test_a_rerun_refuses_what_has_changed(job, crashed, states, tmp_path):
    before = contents(tmp_path / "out.partial")
    assert "the fluid has changed" in job("--eos", "SRK", expect=2)
    assert "an option has changed" in job("--output-units", "field", expect=2)
    path = states / "part.0.parquet"
    stamp = path.stat()
    path.write_bytes(path.read_bytes().replace(T[7].tobytes(), T[8].tobytes()))
    os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    assert "the input has changed" in job(expect=2)
    assert contents(tmp_path / "out.partial") == before and not crashed


def test_nothing_of_the_users_is_replaced(job, states, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "thesis").touch()
    assert "is not from such a job" in job(expect=2)
    for output in ("in", "in/out", "in/part.0.parquet"):
        assert "within the input" in job(output=output, expect=2)
    assert "there is no folder" in job(output="no/out", expect=2)
    assert "cannot reach" in job("--scheduler", "127.0.0.1:port", output="new", expect=2)
    pq.write_table(STATES.drop_columns("id"), states / "odd.parquet")
    assert "differ in the column 'id'" in job(output="new", expect=2)
    (states / "odd.parquet").write_text("PAR1")
    assert "cannot be read as Parquet" in job(output="new", expect=2)


def wait_for(condition, processes):
    end = time.monotonic() + 120  # Only so that a fault cannot hang the tests.
    while not condition():
        assert time.monotonic() < end and all(process.poll() is None for process in processes)
        time.sleep(0.05)


def test_a_worker_is_killed_in_mid_job(job, states, tmp_path):
    address = tmp_path / "scheduler.json"
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    shared += ["--scheduler-file", address]
    with contextlib.ExitStack() as stack:

        def start(*arguments):
            process = subprocess.Popen([sys.executable, "-m", *arguments], cwd=tmp_path)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        cluster = [start("distributed.cli.dask_scheduler", "--port", "0", *shared)]
        for name, code in (("stall.py", STALL), ("wait.py", WAIT)):
            (tmp_path / name).write_text(code)
            options = ["--no-nanny", "--nthreads", "1", "--local-directory", ".", "--preload", name]
            cluster.append(start("distributed.cli.dask_worker", *options, *shared))
        job(output="local")
        wait_for(lambda: address.exists() and address.read_text().rstrip().endswith("}"), cluster)
        scheduler = json.loads(address.read_text())["address"]
        with distributed.Client(scheduler, set_as_default=False) as observer:
            wait_for(lambda: len(observer.nthreads()) == 2, cluster)
        options = ["-o", "out", "--scheduler", scheduler]
        client = start("tieline", "flash", "y8", "--states", states, *options)
        wait_for((tmp_path / "stalled").exists, [*cluster, client])
        assert not (tmp_path / "out").exists()
        assert list((tmp_path / "out.partial").glob(".part-*"))
        cluster[1].kill()
        assert client.wait(120) == 0
    assert contents(tmp_path / "out") == contents(tmp_path / "local")
    assert_is_complete(tmp_path / "out")
