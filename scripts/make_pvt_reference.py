"""Writes tests/data/neqsim_pvt.json: NeqSim's experiments, on the model of lia14.

Its classes for expansion and swelling leave the volume shift out, so they run without one. Those
for liberation and separators apply it to some volumes only, and the first gives an infinite Rs for
the volatile oil, so for those two its flash is driven from here.

It needs Java and `pip install neqsim==3.26.0`. tieline supplies the constants and nothing else.
"""

import json
import re
from importlib.metadata import version
from pathlib import Path

import numpy as np
from neqsim import jneqsim

import tieline

OUTPUT = Path(__file__).parent.parent / "tests" / "data" / "neqsim_pvt.json"
SIMULATION = jneqsim.pvtsimulation.simulation
PR78 = 6  # NeqSim's number for that attractive term.

CASES = {
    "black oil": {"feed": "feed2", "T": 350.0, "p": [200, 110, 80, 50, 20]},
    "volatile oil": {"feed": "feed4", "T": 380.0, "p": [400, 250, 180, 100, 40]},
    "condensate": {"feed": "feed7", "T": 450.0, "p": [400, 240, 180, 100, 40]},
}
SEPARATORS = [[323.15, 60.0], [308.15, 12.0]]
STANDARD = [288.15, 1.01325]
INJECTED = {"CO2": 0.3, "C1": 0.6, "C2": 0.1}
FRACTIONS = [0.0, 0.1, 0.25]
CUTS = [(96.0, 0.72), (140.0, 0.79), (220.0, 0.84), (350.0, 0.92), (550.0, 0.95)]


def system(fluid, z, T):
    """NeqSim fails on an amount of zero, so absent components get a trace."""
    mixture = jneqsim.thermo.system.SystemPrEos1978(T, 100.0)
    for name, amount in zip(fluid.names, z / z.sum(), strict=True):
        mixture.addTBPfraction(name, float(amount) + 1e-30, 0.1, 0.75)
    mixture.setMixingRule(2)
    mixture.useVolumeCorrection(True)
    for phase in filter(None, mixture.getPhases()):
        for i in range(len(z)):
            component = phase.getComponent(i)
            component.setTC(fluid.tc[i])
            component.setPC(fluid.pc[i] / 1e5)
            component.setAcentricFactor(fluid.acentric[i])
            component.setMolarMass(fluid.molar_mass[i])
            component.setVolumeCorrectionConst(fluid.shift[i])
            component.setAttractiveTerm(PR78)
            for j in range(len(z)):
                phase.getMixingRule().setBinaryInteractionParameter(i, j, fluid.kij[i, j])
    mixture.init(0)
    mixture.init(1)
    return mixture


def model(mixture):
    """NeqSim rounds these in its own way, so the tests give them to tieline."""
    components = [
        mixture.getPhase(0).getComponent(i) for i in range(mixture.getNumberOfComponents())
    ]
    slopes = [float(component.getAttractiveTerm().getm()) for component in components]
    return {"omega_a": 0.45724333333, "omega_b": 0.077803333, "m": slopes}


def read(experiment, *names):
    def plain(value):
        if isinstance(value, float):
            return float(f"{value:.10g}") if value == value else None
        return [plain(float(item)) for item in value]

    return {name: plain(getattr(experiment, f"get{name}")()) for name in names}


def in_stages(kind, fluid, T, pressures, *names):
    experiment = kind(system(fluid, fluid.z, T))
    experiment.setPressures([float(p) for p in pressures])
    experiment.setTemperature(T, "K")
    experiment.runCalc()
    return read(experiment, "SaturationPressure", *names)


def flashes_in_series(fluid, states):
    """Each flash takes the oil of the one before. Moles and m3 are for one mole of feed."""
    stages, z, moles = [], fluid.z, 1.0
    for T, p in states:
        mixture = system(fluid, z, T)
        mixture.setPressure(float(p))
        jneqsim.thermodynamicoperations.ThermodynamicOperations(mixture).TPflash()
        mixture.initProperties()
        phases = [mixture.getPhase(k) for k in range(mixture.getNumberOfPhases())]
        *gas, oil = sorted(phases, key=lambda phase: phase.getMolarMass())
        stage = {"oil_moles": moles * oil.getBeta(), "oil_v": oil.getMolarVolume("m3/mol")}
        stage["oil_density"] = oil.getDensity("kg/m3")
        for phase in gas:
            stage |= {"gas_moles": moles * phase.getBeta(), "gas_v": phase.getMolarVolume("m3/mol")}
            stage["gas_molar_mass"] = phase.getMolarMass()
        stages.append(stage)
        z, moles = np.array(oil.getMolarComposition()), stage["oil_moles"]
    return stages


def swelling(fluid, T):
    experiment = SIMULATION.SwellingTest(system(fluid, fluid.z, T))
    experiment.setInjectionGas(system(fluid, fluid.replace(z=INJECTED).z, T))
    experiment.setCummulativeMolePercentGasInjected([100 * f / (1 - f) for f in FRACTIONS])
    experiment.setTemperature(T, "K")
    experiment.runCalc()
    return read(experiment, "Pressures", "RelativeOilVolume")


def experiments(case):
    fluid, T, p = tieline.example("lia14", case["feed"]), case["T"], case["p"]
    unshifted, is_oil = fluid.replace(shift=0), case is not CASES["condensate"]
    expansion = ("RelativeVolume", "LiquidRelativeVolume", "Yfactor")
    depletion = ("LiquidRelativeVolume", "CummulativeMolePercDepleted", "Zgas", "Zmix")
    results = {
        "model": model(system(fluid, fluid.z, T)),
        "expansion": in_stages(SIMULATION.ConstantMassExpansion, unshifted, T, p, *expansion),
        "depletion": in_stages(SIMULATION.ConstantVolumeDepletion, fluid, T, p, *depletion),
        "swelling": swelling(unshifted, T) if is_oil else None,
        "separator_flashes": flashes_in_series(fluid, [(T, p[0]), *SEPARATORS, STANDARD]),
    }
    if is_oil:
        states = [*((T, step) for step in (*p, STANDARD[1])), STANDARD]
        results["liberation_flashes"] = flashes_in_series(fluid, states)
    if case is CASES["black oil"]:
        kind, steps = SIMULATION.DifferentialLiberation, [*p, STANDARD[1]]
        results["liberation"] = in_stages(kind, fluid, T, steps, "Bo", "OilDensity")
    return case | results


def correlations(molar_mass, gravity):
    """NeqSim's Twu model has a boiling point of its own; another of its models has Soreide's."""
    models = {}
    for name in ("Twu", "PedersenPR2"):
        characterization = jneqsim.thermo.system.SystemPrEos1978().getCharacterization()
        characterization.setTBPModel(name)
        models[name] = characterization.getTBPModel()
    return {
        "molar_mass_g_mol": molar_mass,
        "gravity": gravity,
        "soreide_tb_K": models["PedersenPR2"].calcTB(molar_mass, gravity),
        "twu_tb_K": models["Twu"].calcTB(molar_mass, gravity),
        "twu_tc_K": models["Twu"].calcTC(molar_mass, gravity),
        "twu_pc_bar": models["Twu"].calcPC(molar_mass, gravity),
    }


if __name__ == "__main__":
    reference = {
        "source": f"NeqSim {version('neqsim')} (Equinor, Apache-2.0), by {Path(__file__).name}",
        "units": "K, bar, kg/m3; results have the names and the units of NeqSim's getters",
        **{"separators": SEPARATORS, "injected": INJECTED, "fractions": FRACTIONS},
        "cases": {name: experiments(case) for name, case in CASES.items()},
        "correlations": [correlations(*cut) for cut in CUTS],
    }
    text = json.dumps(reference, indent=1)
    one_line_lists = re.sub(r"\[[^][{}]*\]", lambda match: json.dumps(json.loads(match[0])), text)
    OUTPUT.write_text(one_line_lists + "\n", encoding="utf-8")
