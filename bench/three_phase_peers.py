"""A Peng-Robinson fluid in the terms of the peers that find three phases.

Each has `flash(T, p)` for one state, `phases(answer)` for the fractions and compositions in that,
and `model`, the tieline fluid with the constants as the peer rounds them. It is built with one of
its `settings`, of which the benchmark finds the best.
"""

import itertools

import numpy as np

# NeqSim chooses its trial phases and its algorithms by what a component is.
NEQSIM_NAMES = {
    **{"C1": "methane", "C2": "ethane", "C3": "propane"},
    **{"CO2": "CO2", "H2S": "H2S", "H2O": "water"},
}


class Darts:
    """With its default limits on iterations it is up to ten times slower."""

    module = "dartsflash"
    may_crash = True
    settings = tuple(
        itertools.product(("Wilson", "Wilson and solvent", "all"), (1e-3, 1e-1, 1e2), (3, 500))
    )

    def __init__(self, fluid, trials, switch_to_newton, negative_iterations):
        from dartsflash.components import CompData
        from dartsflash.dartsflash import DARTSFlash
        from dartsflash.libflash import CubicEoS, EoS, EoSParams, FlashParams

        self.model, self.z = fluid, (fluid.z / fluid.z.sum()).tolist()
        data = CompData([f"c{i}" for i in range(len(self.z))], setprops=False)
        data.Tc, data.Pc, data.ac = fluid.tc, fluid.pc / 1e5, fluid.acentric
        data.Mw, data.kij = 1e3 * fluid.molar_mass, fluid.kij.ravel()
        solvent = int(np.argmax(fluid.kij.sum(axis=0) * (fluid.z > 0.1 * fluid.z.max())))
        more = {"Wilson and solvent": [solvent], "all": [EoSParams.Yi.Wilson13, *range(data.nc)]}
        self.setup = DARTSFlash(data, "fluid")
        self.setup.add_eos(
            "PR",
            CubicEoS(data, CubicEoS.PR),
            trial_comps=[EoSParams.Yi.Wilson, *more.get(trials, [])],
            switch_tol=switch_to_newton,
            max_iter=100,
            root_order=[EoS.MAX, EoS.MIN],
            rich_phase_order=[solvent],
            y_rich=0.8,
            y_pure=0.9 if trials == "all" else 0.999,
        )
        self.setup.init_ptflash(
            split_tol=1e-12,
            rrn_tol=1e-10,
            rr_max_iter=20,
            split_max_iter=50,
            split_negative_flash_iter=negative_iterations,
            split_switch_tol=switch_to_newton,
            split_variables=FlashParams.SplitVars.nik,
            verbose=FlashParams.VerboseLevel.NONE,
        )

    def flash(self, T, p):
        error = self.setup.f.evaluate(p / 1e5, T, self.z)
        return error, self.setup.f.get_flash_results()

    def phases(self, answer):
        error, results = answer
        fractions = np.array(results.nu)
        present = (fractions > 0) & (error == 0)
        return fractions[present], np.reshape(results.X, (len(fractions), -1))[present]


class NeqSim:
    module = "neqsim"
    may_crash = False
    settings = ((False,), (True,))

    def __init__(self, fluid, enhanced_check):
        from neqsim import jneqsim

        self.system = jneqsim.thermo.system.SystemPrEos1978(300.0, 10.0)
        for i, (name, amount) in enumerate(zip(fluid.names, fluid.z.tolist(), strict=True)):
            if name in NEQSIM_NAMES:
                self.system.addComponent(NEQSIM_NAMES[name], amount)
            else:
                self.system.addTBPfraction(f"c{i}", amount, fluid.molar_mass[i], 0.8)
        self.system.setMixingRule(2)
        self.system.useVolumeCorrection(False)
        self.system.setMultiPhaseCheck(True)
        self.system.setEnhancedMultiPhaseCheck(enhanced_check)
        for phase in filter(None, self.system.getPhases()):
            self._set_constants(phase, fluid)
        self.system.init(0)
        self.system.init(1)
        self.operations = jneqsim.thermodynamicoperations.ThermodynamicOperations(self.system)
        components = map(self.system.getPhase(0).getComponent, range(len(fluid.names)))
        slopes = [component.getAttractiveTerm().getm() for component in components]
        self.model = fluid.replace(omega_a=0.45724333333, omega_b=0.077803333, m=slopes)

    @staticmethod
    def _set_constants(phase, fluid):
        for i in range(len(fluid.names)):
            component = phase.getComponent(i)
            component.setTC(fluid.tc[i])
            component.setPC(fluid.pc[i] / 1e5)
            component.setAcentricFactor(fluid.acentric[i])
            component.setMolarMass(fluid.molar_mass[i])
            component.setAttractiveTerm(6)  # The slope of 1978.
            for j, kij in enumerate(fluid.kij[i]):
                phase.getMixingRule().setBinaryInteractionParameter(i, j, kij)

    def flash(self, T, p):
        """The answer lasts until the next flash."""
        self.system.setTemperature(T)
        self.system.setPressure(p / 1e5)
        self.operations.TPflash()
        return self.system

    def phases(self, answer):
        phases = list(map(answer.getPhase, range(answer.getNumberOfPhases())))
        compositions = [list(phase.getMolarComposition()) for phase in phases]
        return np.array([phase.getBeta() for phase in phases]), np.array(compositions)


class Thermo:
    module = "thermo"
    may_crash = False
    settings = ((),)

    def __init__(self, fluid):
        import thermo

        self.model, self.z = fluid, (fluid.z / fluid.z.sum()).tolist()
        critical = {"Tcs": fluid.tc, "Pcs": fluid.pc, "omegas": fluid.acentric}
        critical = {key: values.tolist() for key, values in critical.items()}
        names = [f"c{i}" for i in range(len(self.z))]
        masses = (1e3 * fluid.molar_mass).tolist()
        constants = thermo.ChemicalConstantsPackage(**critical, MWs=masses, CASs=names)
        correlations = thermo.PropertyCorrelationsPackage(constants, skip_missing=True)
        model = (thermo.PR78MIX, critical | {"kijs": fluid.kij.tolist()})
        liquid = thermo.CEOSLiquid(*model)
        self.flasher = thermo.FlashVLN(
            constants, correlations, liquids=[liquid, liquid], gas=thermo.CEOSGas(*model)
        )

    def flash(self, T, p):
        return self.flasher.flash(T=T, P=p, zs=self.z)

    def phases(self, answer):
        return np.array(answer.betas), np.array([phase.zs for phase in answer.phases])


PEERS = {"open-darts-flash": Darts, "NeqSim": NeqSim, "thermo": Thermo}
