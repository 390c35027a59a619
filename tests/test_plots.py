"""What is drawn, read back from the Axes and checked against the oracle or the flash."""

import itertools
import runpy
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import tieline
from oracle import Oracle
from samples import ROOT, mixture
from tieline import plot, pvt

Y8 = tieline.example("y8")
PSI = 6894.757293168
T, P = np.linspace(200, 460, 40), np.linspace(1e5, 250e5, 30)[:, None]


@pytest.fixture
def ax():
    return Figure((7.2, 4.6), layout="constrained").add_subplot()


def drawn(ax, label):
    """The points of each line with that label."""
    return [line.get_xydata() for line in ax.lines if line.get_label().strip() == label]


def legend(ax):
    return [text.get_text().strip() for text in ax.get_legend().get_texts()]


def test_envelope_in_field_units(ax):
    plot.envelope(Y8.envelope(vapor_fractions=[0.8]), ax=ax, units="field")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("temperature [°F]", "pressure [psia]")
    fahrenheit, psia = np.concatenate(drawn(ax, "vapor fraction"))[5:20].T
    flashed = Y8.flash(T=(fahrenheit + 459.67) / 1.8, p=psia * PSI)
    assert_allclose(flashed.vapor_fraction, 0.8, atol=1e-6)
    (critical,) = Y8.critical_points()
    expected = [[1.8 * critical.T - 459.67, critical.p / PSI]]
    assert_allclose(drawn(ax, "critical point")[0], expected, rtol=1e-6)
    assert len({line.get_linestyle() for line in ax.lines if "points" in line.get_label()}) == 2


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_labels_of_quality_lines_stay_apart_and_inside(ax, scale):
    ax.set_yscale(scale)
    shares = np.arange(1, 10) / 10
    plot.envelope(tieline.example("lia14", "feed4").envelope(vapor_fractions=shares), ax=ax)
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) == 9
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(ax.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not ax.get_legend().get_window_extent().overlaps(ax.bbox)


def test_an_open_envelope_is_cut_but_hides_no_other(ax):
    low = tieline.example("methane_h2s").envelope()
    high = tieline.example("lia14", "feed4").envelope()
    plot.envelope(low, ax=ax, units="SI")
    assert low.critical_points[0].p < ax.get_ylim()[1] < low.p.max() / 2
    assert "metastable" in legend(ax)
    plot.envelope(high, ax=ax, units="SI")
    plot.envelope(Y8.envelope(), ax=ax, units="SI")
    assert ax.get_ylim()[1] > high.cricondenbar.p


@pytest.mark.parametrize(
    ("names", "given"),
    [
        (("C2", "C6"), {"T": 400.0}),  # Ends at a critical point.
        (("C2", "C6"), {"p": 55e5}),  # At two, and some liquids have two bubble points.
        (("CO2", "C2"), {"T": 250.0}),  # An azeotrope.
        (("C1", "C20"), {"T": 350.0}),
        (("C3", "C4"), {"p": 1e5}),
    ],
)
def test_binary_lines_are_the_ends_of_tie_lines(ax, names, given):
    fluid = mixture(dict.fromkeys(names, 1.0))
    (plot.pxy if "T" in given else plot.txy)(fluid, **given, ax=ax, units="SI")
    (x, found), (y, _) = (np.concatenate(drawn(ax, f"{k} points")).T for k in ("bubble", "dew"))
    is_mixed = (np.minimum(x, y) > 1e-4) & (np.maximum(x, y) < 1 - 1e-4)
    assert is_mixed.sum() > 15
    for a, b, value in np.transpose([x, y, found])[is_mixed]:
        oracle = Oracle(fluid, given.get("T", value), given.get("p", value))
        assert_allclose(*oracle.ln_f(np.array([[a, 1 - a], [b, 1 - b]])), atol=1e-7)
    # With no gap in it, a line ends only at a pure component, a critical point or another line.
    ends = np.concatenate([line.get_xydata()[[0, -1]] for line in ax.lines])
    ends /= [1, np.ptp(found)]
    to_nearest = np.sort(np.abs(ends[:, None] - ends).max(axis=-1))[:, 1]
    assert to_nearest.max() < 0.02


def test_a_binarys_three_phase_line(ax):
    fluid = tieline.example("methane_h2s")
    plot.pxy(fluid, T=190, ax=ax, units="SI")
    x, p = np.concatenate(drawn(ax, "three phases")).T
    x = x[np.unique(x.round(2), return_index=True)[1]]
    assert len(x) == 3 and np.ptp(p) < 1e-3 * p.mean()
    assert np.ptp(Oracle(fluid, 190, p.mean()).ln_f(np.transpose([x, 1 - x])), axis=0).max() < 2e-3


def test_k_values_only_where_there_are_two_phases(ax):
    p = np.geomspace(400e5, 1e5, 25)
    plot.k_values(Y8.flash(T=330, p=p), ax=ax)
    assert legend(ax) == list(Y8.names) and ax.get_yscale() == "log"
    bar, K = drawn(ax, "nC7")[0].T
    assert np.array_equal(np.isnan(K), bar * 1e5 > Y8.saturation(T=330).p)
    assert_allclose(K[0], Y8.flash(T=330, p=1e5).K[4])


def test_k_values_of_many_components_are_thinned(ax):
    plot.k_values(tieline.example("lia35").flash(T=400, p=np.geomspace(1e5, 3e7, 9)), ax=ax)
    assert len(set(legend(ax))) == 12 and legend(ax)[-1] == "C30+"


def region_at(ax, x, y):
    """The legend's name for the fill at that point."""
    names = {tuple(h.get_facecolor()): h.get_label() for h in ax.get_legend().legend_handles}
    fills = [c for c in ax.collections if getattr(c, "filled", False)]
    (found,) = (c for c in fills if any(path.contains_point((x, y)) for path in c.get_paths()))
    return names[tuple(found.get_facecolor()[0])]


@pytest.mark.parametrize("transposed", [False, True])
def test_phase_map_fills_each_region(ax, transposed):
    result = Y8.flash(T=T[:, None], p=P.T) if transposed else Y8.flash(T=T, p=P)
    plot.phase_map(result, ax=ax)
    assert legend(ax) == ["vapor", "liquid", "vapor + liquid"]
    assert [region_at(ax, *at) for at in [(180, 100), (-65, 200), (50, 100)]] == legend(ax)


def test_phase_map_marks_what_is_not_stable_and_what_failed(ax):
    wet = tieline.example("spe5_water")
    with pytest.warns(tieline.StateWarning):
        result = wet.flash(T=np.linspace(300, 400, 5), p=np.array([[-1e5], [1e5], [50e5], [400e5]]))
    plot.phase_map(result, y=("p", [[-1e5], [1e5], [50e5], [400e5]]), ax=ax)
    assert region_at(ax, 50, 50).endswith("(not stable)")
    assert region_at(ax, 50, 399) == "liquid + aqueous"
    assert region_at(ax, 50, -0.9) == "no result"


def test_a_map_drawn_over_an_envelope_keeps_its_legend(ax):
    plot.envelope(Y8.envelope(), ax=ax)
    plot.phase_map(Y8.flash(T=T, p=np.geomspace(1e5, 300e5, 30)[:, None]), ax=ax)
    assert {"vapor + liquid", "dew points"} < set(legend(ax))
    assert_allclose(ax.get_ylim(), [1, 300])


def test_property_map_has_its_values_and_units(ax):
    result = Y8.flash(T=T, p=np.geomspace(1e5, 250e5, 30)[:, None])
    plot.property_map(result, "liquid.density", ax=ax, units="field")
    shown = ax.collections[0].get_array().filled(np.nan)
    assert_allclose(shown * 16.01846337, result.liquid.density, rtol=1e-8)
    assert ax.figure.axes[1].get_ylabel() == "liquid density [lb/ft³]"
    assert (ax.get_xscale(), ax.get_yscale()) == ("linear", "log")


def test_a_solid_line_parts_the_states_with_a_solid_from_those_without(ax):
    fluid = tieline.example("co2_n2")
    plot.envelope(fluid.envelope(solids=["CO2"]), ax=ax, units="SI")
    T, p = np.concatenate([line[1:-1] for line in drawn(ax, "solid CO2")]).T
    colder, warmer = (fluid.flash(T=T + d, p=p, max_phases=3, solids=["CO2"]) for d in (-0.1, 0.1))
    assert len(T) > 5 and colder.solid.present.all() and not warmer.solid.present.any()


def test_dry_ice_example(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.argv", ["dry_ice.py", str(tmp_path / "dry_ice.png"), "30"])
    example = runpy.run_path(str(ROOT / "examples" / "dry_ice.py"))
    in_T_p, *others = (set(legend(ax)) for ax in example["figure"].axes)
    assert {"vapor", "vapor + liquid", "vapor + solid", "solid CO2"} <= in_T_p
    # By the phase rule, a binary's three phases fill an area only if T or p is left free.
    assert "vapor + liquid + solid" not in in_T_p
    assert all({"vapor + solid", "vapor + liquid + solid"} <= regions for regions in others)
    # So those of both maps lie on one line.
    three = [result[result.n_phases == 3] for result in (example["by_u_v"], example["by_p_s"])]
    p, T = (np.concatenate([getattr(states, name) for states in three]) for name in "pT")
    colder, warmer = (example["flash"](T=T + shift, p=p) for shift in (-0.01, 0.01))
    assert np.all(colder.solid.present & ~colder.liquid.present & warmer.liquid.present)
    assert (tmp_path / "dry_ice.png").read_bytes().startswith(b"\x89PNG")


def test_experiment(ax):
    report = pvt.differential_liberation(tieline.example("spe5"), T=344.26, units="field")
    plot.experiment(report, "Rs", ax=ax)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("pressure [psia]", "Rs [scf/STB]")
    expected = np.transpose([report.p / PSI, report.Rs * 5.614583333])
    assert_allclose(ax.lines[0].get_xydata(), expected)
    assert_allclose(drawn(ax, "bubble point")[0], expected[:1])


def test_without_axes_it_makes_its_own_and_only_then_loads_matplotlib():
    program = (
        "import sys, tieline, tieline.plot; assert 'matplotlib' not in sys.modules\n"
        "import matplotlib; matplotlib.use('agg')\n"
        "print(tieline.plot.envelope(tieline.example('y8').envelope()).get_ylabel())"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "pressure [bar]\n"


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda ax: plot.envelope(Y8, ax=ax), r"fluid.envelope\(\)"),
        (lambda ax: plot.envelope(Y8.envelope(), ax=ax.figure), "must be Matplotlib Axes"),
        (lambda ax: plot.envelope(Y8.envelope(), ax=ax, units="cgs"), "metric, field"),
        (lambda ax: plot.pxy(Y8, T=300, ax=ax), "needs two components"),
        (lambda ax: plot.pxy(Y8, T=900, components=["C1", "C2"], ax=ax), "no bubble point"),
        (lambda ax: plot.txy(Y8, p=1e5, components=["C1", "C9"], ax=ax), "'C9' is not one"),
        (lambda ax: plot.k_values(Y8.flash(T=900, p=[1e5, 1e6]), ax=ax), "no state has two"),
        (lambda ax: plot.phase_map(Y8.flash(T=T, p=1e6), ax=ax), "shape"),
        (lambda ax: plot.phase_map(Y8.flash(T=T, p=P), x="z.C1", ax=ax), "same in all states"),
        (lambda ax: plot.property_map(Y8.flash(T=T, p=P), "viscosity", ax=ax), "say which"),
        (lambda ax: plot.property_map(Y8.flash(T=T, p=P), "aqueous.Z", ax=ax), "no state has"),
        (lambda ax: plot.experiment(pvt.separator_test(Y8), "Bg", ax=ax), "'Bg' is not one"),
    ],
)
def test_what_cannot_be_drawn_says_why(ax, draw, message):
    with pytest.raises((ValueError, TypeError), match=message):
        draw(ax)


def test_a_heteroazeotrope_has_its_whole_dew_line_and_three_phase_line(ax):
    plot.txy(mixture({"C6": 1, "H2O": 1}), p=5e5, ax=ax, units="SI")
    assert np.diff(np.sort(np.concatenate(drawn(ax, "dew points"))[:, 0])).max() < 0.03
    x = np.concatenate(drawn(ax, "three phases"))[:, 0]
    assert x.min() < 1e-6 and x.max() > 0.9
