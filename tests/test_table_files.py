"""Tables of states in each format, through pipes, and what keeps them from being lost."""

import contextlib
import csv
import datetime
import io
import os
import pty
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import tieline
from file_samples import STATES, save
from samples import reference
from tieline._state_tables import plan, rows
from tieline._state_tables.job import flash_table
from tieline._state_tables.request import Request

Y8 = tieline.example("y8")
COMMAND = [sys.executable, "-m", "tieline", "flash", "y8", "--states"]


def columns_of(path):
    """As another program reads them."""
    if path.suffix == ".parquet":
        return pq.read_table(path).to_pydict()
    if path.suffix == ".xlsx":
        lines = list(openpyxl.load_workbook(path).active.values)
    else:
        text = io.StringIO(path.read_bytes().decode(), newline="")
        lines = list(csv.reader(text, delimiter="," if path.suffix == ".csv" else "\t"))
    return {name: list(cells) for name, *cells in zip(*lines, strict=True)}


@pytest.mark.parametrize("kind", ["csv", "tsv", "xlsx", "parquet"])
@settings(max_examples=15)
@given(seed=st.integers(0, 2**32), note=st.text(min_size=1).filter(lambda t: t == t.strip()))
def test_round_trip(tmp_path_factory, kind, seed, note):
    folder, rng = tmp_path_factory.mktemp(kind), np.random.default_rng(seed)
    T, p, notes = rng.uniform(200, 500, 3), 10 ** rng.uniform(3, 8, 3), [note, f"={note}", "007"]
    pq.write_table(pa.table({"note": notes, "T [K]": T, "p [Pa]": p}), folder / "in.parquet")
    flash_table(Request(Y8), str(folder / "in.parquet"), str(folder / f"out.{kind}"))
    written = columns_of(folder / f"out.{kind}")
    assert_array_equal(np.array(written["x_nC10"], float), Y8.flash(T=T, p=p).x[:, -1])
    with pytest.warns(UserWarning, match="flash_status"):
        again = Request(Y8, columns=("Z",), given={"T": "", "p": ""})
        flash_table(again, str(folder / f"out.{kind}"), str(folder / "back.parquet"))
    back = columns_of(folder / "back.parquet")
    assert (back["note"], back["T [K]"], back["p [Pa]"]) == (notes, list(T), list(p))


def test_text_stays_text_and_cells_keep_their_types(cli, tmp_path):
    text = "=note,depth,T_K,p_bar\n=1+1,-5,300,1\n@cmd,1.10,300,1\n"
    cli("flash", "y8", "--states", save(tmp_path / "in", text), "-o", tmp_path / "out.csv")
    assert columns_of(tmp_path / "out.csv")["'=note"] == ["'=1+1", "'@cmd"]
    cli("flash", "y8", "--states", tmp_path / "in", "-o", tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert {cell.data_type for row in book.active for cell in row} == {"n", "s"}
    assert columns_of(tmp_path / "out.xlsx")["depth"] == [-5, "1.10"]
    book.active["A2"], book.active["A3"] = (day := datetime.datetime(2024, 2, 1)), "12"
    book.save(tmp_path / "in.xlsx")
    cli("flash", "y8", "--states", tmp_path / "in.xlsx", "-o", tmp_path / "out.xlsx")
    assert columns_of(tmp_path / "out.xlsx")["=note"] == [day, "12"]


def test_parquet_columns_keep_their_types(cli, tmp_path):
    table = pa.table(
        {
            "T_K": pa.array([300, None], pa.int16()),
            "p_bar": pa.array(["1.5", "2"]).dictionary_encode(),
            "when": pa.array([0, 1], pa.timestamp("ms", "UTC")),
            "tags": [[1, 2], None],
            "raw": [b"\xff", b""],
        }
    )
    pq.write_table(table, tmp_path / "in")
    for name in ("out.parquet", "out.csv", "out.xlsx"):
        printed = cli("flash", "y8", "--states", tmp_path / "in", "-o", tmp_path / name, expect=1)
        assert "row 2: 'T_K' is empty" in printed.err
    kept = ["T_K", "when", "tags", "raw"]
    assert pq.read_table(tmp_path / "out.parquet", columns=kept).equals(table.select(kept))
    assert columns_of(tmp_path / "out.csv")["tags"] == ["[1, 2]", ""]
    pq.write_table(
        table.select(["when", "p_bar"]).rename_columns(["T_K", "p_bar"]), tmp_path / "in"
    )
    assert "not numbers" in cli("flash", "y8", "--states", tmp_path / "in", expect=2).err


def test_chunks_and_threads_change_nothing(cli, tmp_path, monkeypatch):
    rng = np.random.default_rng(0)
    lines = [",".join(map(str, row)) for row in rng.uniform(200, 400, (500, 8)).tolist()]
    lines[400] = "hot"
    path = save(tmp_path / "in", "\n".join([",".join(["T_K", "p_psi", *Y8.names]), *lines]))
    whole = cli("flash", "y8", "--states", path, expect=1)
    monkeypatch.setattr(plan, "_CHUNK_ROWS", 7)
    monkeypatch.setattr(rows, "_SAMPLE_ROWS", 10)
    assert cli("flash", "y8", "--states", path, "--threads", 1, expect=1) == whole
    assert "row 402:" in whole.err


def test_no_rows(cli, tmp_path):
    path = save(tmp_path / "in", "T_K,p_bar\n")
    assert "no rows" in cli("flash", "y8", "--states", path, "-o", tmp_path / "out.parquet").err
    assert columns_of(tmp_path / "out.parquet")["vapor_fraction"] == []


def test_output_appears_only_when_complete(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(plan, "_CHUNK_ROWS", 64)
    path = save(tmp_path / "in", "T_K,p_bar\n" + "300,1\n" * 3000 + '"')
    output = save(tmp_path / "out.parquet", "earlier")
    assert "line 3002" in cli("flash", "y8", "--states", path, "-o", output, expect=2).err
    assert output.read_text() == "earlier" and sorted(tmp_path.iterdir()) == [path, output]


def test_no_input_is_replaced(cli, tmp_path, monkeypatch):
    path, fluid, link = (
        save(tmp_path / "in.csv", STATES),
        tmp_path / "y8.csv",
        tmp_path / "link.csv",
    )
    tieline.write_fluid(Y8, fluid)
    link.symlink_to(path)
    with path.open() as redirected:
        monkeypatch.setattr("sys.stdin", redirected)
        for states, output in ((path, link), (path, fluid), ("-", path)):
            printed = cli("flash", fluid, "--states", states, "-o", output, expect=2)
            assert "also an input" in printed.err
    assert path.read_text("utf-8") == STATES


def all_shown_on(terminal):
    """A read gives a few frames of a progress bar, and fails once the other end has closed."""
    shown = b""
    with contextlib.suppress(OSError):
        while piece := os.read(terminal, 2**16):
            shown += piece
    os.close(terminal)
    return shown


def test_pipes_and_a_progress_bar_on_a_terminal(cli, tmp_path):
    terminal, screen = pty.openpty()
    with ThreadPoolExecutor() as pool, os.fdopen(screen, "wb") as stderr:
        shown = pool.submit(all_shown_on, terminal)
        first = subprocess.run(
            [*COMMAND, "-", "--format", "parquet", "--columns", "Z"],
            input=STATES.encode("utf-16"),
            stdout=subprocess.PIPE,
            stderr=stderr,
            env=os.environ | {"TERM": "xterm"},
            check=True,
        )
    assert b"3 rows" in shown.result()
    second = subprocess.run([*COMMAND, "-"], input=first.stdout, capture_output=True, check=True)
    (tmp_path / "out.csv").write_bytes(second.stdout)
    table = columns_of(tmp_path / "out.csv")
    expected = Y8.flash(T=[293.65, 263.15, 373.15], p=[15.25e6, 2.5e6, 30e6])
    assert np.array(table["Z"], float) == pytest.approx(expected.Z, rel=1e-12)
    assert table["well"] == ["A-1", "007", "Sør"] and b"rows" not in second.stderr


def test_three_phases(cli, tmp_path):
    states = reference("three_phase_spe5_water")["states"]
    names = tieline.example("spe5_water").names
    lines = [["T_K", "p_Pa", *names], *([s["T_K"], s["p_Pa"], *s["z"]] for s in states)]
    path = save(tmp_path / "in", "\n".join(",".join(map(str, line)) for line in lines))
    output = tmp_path / "out.parquet"
    cli("flash", "spe5_water", "--states", path, "-o", output, "--max-phases", 4)
    written = pq.read_table(output).to_pylist()
    assert max(row["n_phases"] for row in written) == 3
    for row, state in zip(written, states, strict=True):
        slots = range(1, row["n_phases"] + 1)
        found = [[row[f"phase{k}_{name}"] for name in ("fraction", *names)] for k in slots]
        expected = np.column_stack([state["fractions"], state["compositions"]]).tolist()
        assert np.array(sorted(found)) == pytest.approx(np.array(sorted(expected)), abs=1e-8)
        assert row["phase4_label"] == "absent" and np.isnan(row["phase4_C1"])


def test_solids(cli, tmp_path):
    path = save(tmp_path / "in", "T_K,p_bar\n170,1\n250,1\n")
    options = ["--states", path, "-o", tmp_path / "out.xlsx", "--max-phases", 3]
    cli("flash", "co2_n2", *options, "--solid", "CO2", "--columns", "labels,solid_composition")
    table = columns_of(tmp_path / "out.xlsx")
    assert table["phase2_label"] == ["solid", "absent"] and table["solid_CO2"] == [1, None]
