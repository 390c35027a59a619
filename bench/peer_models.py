"""A tieline fluid in the peers' terms. Absent components are dropped, so they cost nothing."""

import numpy as np

PR76 = (-0.26992, 1.54226, 0.37464)


class Thermopack:
    def __init__(self, fluid):
        from thermopack.cubic import cubic

        self.present = kept = np.flatnonzero(fluid.z)
        self.z = fluid.z[kept] / fluid.z.sum()
        constants = (getattr(fluid, key)[kept] for key in ("tc", "pc", "acentric", "molar_mass"))
        self.eos = cubic(",".join(["PSEUDO"] * len(kept)), "PR")
        self.eos.init_pseudo(",".join(f"c{i}" for i in kept), *constants, alpha="PR78")
        for (i, j), kij in np.ndenumerate(fluid.kij[np.ix_(kept, kept)]):
            if i != j:
                self.eos.set_kij(i + 1, j + 1, kij)

    def flash(self, T, p):
        return [self.eos.two_phase_tpflash(*state, self.z) for state in zip(T, p, strict=True)]

    def set_ideal_gas(self, fluid):
        """A quartic fit to our cp, so that both solve nearly the same problem."""
        T = np.linspace(250, 1000, 40)
        for k, i in enumerate(self.present, 1):
            cp = fluid.flash(T=T, p=1e-20, z=np.eye(len(fluid.names))[i]).cp
            self.eos.set_ideal_cp(k, 8, np.polyfit(T, cp / 8.31446261815324, 4)[::-1])
            self.eos.set_enthalpy_of_formation(k, -1000.0)  # It takes zero to mean unset.
            self.eos.set_standard_entropy(k, 100.0, "1BAR")

    def specifications(self, T, p):
        """Its own h, u and v at these states."""
        rows = []
        for r in self.flash(T, p):
            parts = [(r.betaV, r.y, self.eos.VAPPH), (r.betaL, r.x, self.eos.LIQPH)]
            parts = parts if r.phase == self.eos.TWOPH else [(1, self.z, self._stable_root(r))]
            h, v = (
                sum(share * function(r.T, r.p, x, root)[0] for share, x, root in parts)
                for function in (self.eos.enthalpy, self.eos.specific_volume)
            )
            rows.append({"p": r.p, "h": h, "u": h - r.p * v, "v": v})
        return rows

    def _stable_root(self, r):
        roots = (self.eos.LIQPH, self.eos.VAPPH)
        return min(roots, key=lambda root: self.z @ self.eos.thermo(r.T, r.p, self.z, root)[0])

    def flash_ph(self, rows):
        return [self.eos.two_phase_phflash(row["p"], self.z, row["h"]).T for row in rows]

    def flash_uv(self, rows):
        return [self.eos.two_phase_uvflash(self.z, row["u"], row["v"]).T for row in rows]

    def envelope(self, p_max, step):
        """T and p, from the dew point at 1 bar."""
        return self.eos.get_envelope_twophase(1e5, self.z, maximum_pressure=p_max, step_size=step)

    def phases(self, result, n):
        """Phase fractions and compositions, as tieline lays them out."""
        is_split = result.phase == self.eos.TWOPH
        compositions = np.zeros((2, n))
        compositions[:, self.present] = [result.y, result.x] if is_split else self.z
        return [result.betaV, result.betaL] if is_split else [1, 0], compositions


class VleThermo:
    def __init__(self, fluid):
        import vle

        kept = np.flatnonzero(fluid.z)
        self.z = fluid.z[kept] / fluid.z.sum()
        # It has only the slope of 1976, so it gets the acentric factors that give ours.
        omegas = [min(np.roots(np.subtract(PR76, [0, 0, m])).real) for m in fluid.m[kept]]
        self.system = vle.System.from_arrays(
            tcs=fluid.tc[kept].tolist(),
            pcs=(fluid.pc[kept] / 1e3).tolist(),
            omegas=omegas,
            kij=fluid.kij[np.ix_(kept, kept)].tolist(),
        )

    def flash(self, T, p):
        return self.system.flash_pt_batch(T, p / 1e3, self.z, warm_start=False, parallel=False)
