"""The native JSON."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import tieline
from samples import random_mixture

MINIMAL = {
    "components": ["méthane", "C10"],
    "tc_K": [190.6, 617.7],
    "pc_bar": [45.99, 21.1],
    "acentric": [0.011, 0.49],
    "molar_mass_g_mol": [16.043, 142.28],
    "feeds": {"oil": [30, 70], "gas": [99, 1]},
}
FIELDS = (
    "names eos tc pc acentric molar_mass kij shift omega_a omega_b m kappa1 vc z name source notes"
)


def assert_round_trip(fluid, path):
    tieline.write_fluid(fluid, path)
    read = tieline.read_fluid(path)
    for field in FIELDS.split():
        assert_array_equal(getattr(read, field), getattr(fluid, field), err_msg=field)
    for name, z in fluid.feeds.items():
        assert_array_equal(read.feeds[name], z)
    assert json.loads(path.read_text(encoding="utf-8"))["format"] == 1


@pytest.mark.parametrize("name", tieline.example_names())
def test_examples_round_trip(name, tmp_path):
    last_feed = list(tieline.example(name).feeds)[-1]
    assert_round_trip(tieline.example(name, last_feed), tmp_path / "fluid.json")


@given(seed=st.integers(0, 2**32), text=st.text(min_size=1))
def test_any_fluid_round_trips_exactly(tmp_path_factory, seed, text):
    rng = np.random.default_rng(seed)
    fluid = random_mixture(rng, name=text, notes=[text])
    keys = ("pc", "molar_mass", "omega_a")
    noisy = {key: getattr(fluid, key) * rng.uniform(0.9, 1.1, fluid.z.shape) for key in keys}
    fluid = fluid.replace(**noisy, feeds={text: fluid.z[::-1], "feed": 2 * fluid.z})
    assert_round_trip(fluid, tmp_path_factory.getbasetemp() / "fluid.json")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_units_feeds_and_encodings(tmp_path, encoding):
    path = tmp_path / "fluid.json"
    path.write_text(json.dumps(MINIMAL, ensure_ascii=False), encoding=encoding)
    fluid = tieline.read_fluid(path)
    assert (fluid.names[0], fluid.pc[0], fluid.molar_mass[0]) == ("méthane", 45.99e5, 0.016043)
    assert list(fluid.z) == [30, 70] and list(tieline.read_fluid(path, "gas").z) == [99, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ('{"tc_K": [1,\n 2', "not valid JSON at line 2"),
        ("[1]", "JSON object"),
        ("[" * 100_000, "nested too deeply"),
        ('{"kij": 1, "kij": 2}', "'kij' appears twice"),
        (json.dumps(MINIMAL).replace("tc_K", "Tc"), "'tc_K' is missing.*'Tc'"),
        (json.dumps(MINIMAL | {"format": 2}), "format 2"),
        (json.dumps(MINIMAL | {"tc_K": [190.6, "hot"]}), 'tc_K must hold numbers.*"hot"'),
        (json.dumps(MINIMAL | {"tc_K": [190.6, float("nan")]}), "tc of 'C10' is nan"),
        (json.dumps(MINIMAL | {"pc_bar": [45.99e5, 21.1e5]}), "not in bar"),
        (json.dumps(MINIMAL | {"molar_mass_g_mol": [0.016, 0.142]}), "not in g/mol"),
        (json.dumps(MINIMAL | {"feeds": [0.3, 0.7]}), "feeds must map"),
        (json.dumps(MINIMAL | {"components": {"a": 1, "b": 2}}), "components must be a list"),
    ],
    ids=range(13),
)
def test_broken_file(tmp_path, text, message):
    path = tmp_path / "broken.json"
    path.write_text(text)
    with pytest.raises(ValueError, match=f"broken.json: .*{message}"):
        tieline.read_fluid(path)


def test_unknown_key_warns(tmp_path):
    path = tmp_path / "fluid.json"
    path.write_text(json.dumps(MINIMAL | {"Kij": [[0, 0.1], [0.1, 0]]}))
    with pytest.warns(UserWarning, match="'Kij' is unknown.*Did you mean 'kij'"):
        assert not tieline.read_fluid(path).kij.any()


def test_unknown_names():
    with pytest.raises(ValueError, match="Did you mean 'lia35'"):
        tieline.example("lia53")
    with pytest.raises(ValueError, match="feed 'feed9' is not one of: feed1"):
        tieline.example("lia35", "feed9")


def test_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def fill_disk(path, *_, **__):
        path.write_text("{")
        raise OSError("disk full")

    path = tmp_path / "fluid.json"
    path.write_text("old")
    monkeypatch.setattr(type(path), "write_bytes", fill_disk)
    with pytest.raises(OSError, match="disk full"):
        tieline.write_fluid(tieline.example("y8"), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
