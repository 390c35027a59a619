"""Slow, plain thermodynamics from the textbook, to certify the core. It shares no code with it."""

import itertools

import numpy as np
from scipy.optimize import brentq

R = 8.31446261815324
PR_FAMILY = ("PR", "PR78", "PRSV")


def slope(eos, w):
    if eos == "PR" or (eos == "PR78" and w <= 0.49):
        return 0.37464 + 1.54226 * w - 0.26992 * w**2
    return {
        "PR78": 0.379642 + 1.48503 * w - 0.164423 * w**2 + 0.016666 * w**3,
        "PRSV": 0.378893 + 1.4897153 * w - 0.17131848 * w**2 + 0.0196554 * w**3,
        "SRK": 0.48 + 1.574 * w - 0.176 * w**2,
        "SRK-GD": 0.48508 + 1.55171 * w - 0.15613 * w**2,
        "RK": 0.0,
    }[eos]


class Oracle:
    """The fluid at one T and p, without its volume shift. Compositions may be stacked in rows,
    and T and p may be columns with a value for each."""

    def __init__(self, fluid, T, p):
        self.d1, self.d2 = (1 + 2**0.5, 1 - 2**0.5) if fluid.eos in PR_FAMILY else (1.0, 0.0)
        tr, pr = T / fluid.tc, p / fluid.pc
        kappa = fluid.m + fluid.kappa1 * (1 + tr**0.5) * (0.7 - tr)
        alpha = tr**-0.5 if fluid.eos == "RK" else (1 + kappa * (1 - tr**0.5)) ** 2
        self.sqrt_a, self.kij = np.sqrt(fluid.omega_a * alpha * pr) / tr, fluid.kij
        self.b = fluid.omega_b * pr / tr
        self.wilson = np.exp(5.37 * (1 + fluid.acentric) * (1 - 1 / tr)) / pr

    @property
    def a(self):
        return np.outer(self.sqrt_a, self.sqrt_a) * (1 - self.kij)

    @staticmethod
    def real_roots(c2, c1, c0):
        """Three, with NaN for the complex ones: the eigenvalues of the companion matrix."""
        companion = np.zeros((*np.shape(c0), 3, 3))
        companion[..., 0, :] = -np.stack([c2, c1, c0], axis=-1)
        companion[..., 1, 0] = companion[..., 2, 1] = 1
        Z = np.moveaxis(np.linalg.eigvals(companion), -1, 0)
        return np.where(Z.imag == 0, Z.real, np.nan)

    def roots(self, A, B):
        """The smallest and the largest Z above B."""
        u, w = self.d1 + self.d2, self.d1 * self.d2
        c2 = (u - 1) * B - 1
        c1 = A + w * B**2 - u * B * (1 + B)
        c0 = -A * B - w * B**2 * (1 + B)
        Z = self.real_roots(c2, c1, c0)
        Z = np.where(Z > B, Z, np.nan)
        Z = np.stack([np.fmin.reduce(Z), np.fmax.reduce(Z)])
        return Z - (((Z + c2) * Z + c1) * Z + c0) / ((3 * Z + 2 * c2) * Z + c1)

    def phase(self, x, root="stable"):
        """Z and ln phi."""
        partial, A, B = self.mix(x)
        Z = self.roots(A, B)
        gibbs = Z - np.log(Z - B) - A * self.attraction(B, Z)
        Z = np.where(gibbs[0] < gibbs[1] if root == "stable" else root == "liquid", *Z)
        return Z, self.ln_phi(partial, A, B, Z)

    def attraction(self, B, Z):
        return np.log1p((self.d1 - self.d2) * B / (Z + self.d2 * B)) / ((self.d1 - self.d2) * B)

    def ln_phi(self, partial, A, B, Z):
        A, B, Z = A[..., None], B[..., None], Z[..., None]
        f = self.attraction(B, Z)
        return self.b * ((Z - 1 + A * f) / B) - np.log(Z - B) - partial * (2 * f)

    def mix(self, x):
        """sum_j x_j A_ij, A and B."""
        partial = self.sqrt_a * ((x * self.sqrt_a) @ (1 - self.kij))
        return partial, *(np.asarray(np.einsum("...i,...i", x, v)) for v in (partial, self.b))

    def ln_f(self, x):
        """ln(x phi), with a floor under the mole fractions."""
        return np.log(np.maximum(x, 1e-300)) + self.phase(x)[1]

    def gibbs(self, fractions, compositions):
        return fractions @ np.sum(compositions * self.ln_f(compositions), axis=-1)

    def trial_phases(self, plane, z, rng, iterations=150, starts=()):
        """Substitution from near-pure, Wilson, random and given starts: its ends and distances."""
        n = len(z)
        powers = np.array([1, -1, 1 / 3, -1 / 3])[:, None]
        w = np.vstack([np.eye(n) + 1e-4, z * self.wilson**powers, rng.dirichlet([0.4] * n, 30)])
        w = (np.vstack([w, *starts]) + 1e-300) * (z > 0)
        w /= w.sum(axis=1, keepdims=True)
        best, lowest = w.copy(), np.full(len(w), np.inf)
        moving = np.arange(len(w))
        for _ in range(iterations):
            ln_phi = self.phase(w)[1]
            tpd = np.sum(w * (np.log(np.maximum(w, 1e-300)) + ln_phi - plane), axis=1)
            is_lower = tpd < lowest[moving]
            best[moving[is_lower]], lowest[moving[is_lower]] = w[is_lower], tpd[is_lower]
            ln_w = np.where(z > 0, plane - ln_phi, -np.inf)
            earlier, w = w, np.exp(ln_w - ln_w.max(axis=1, keepdims=True))
            w /= w.sum(axis=1, keepdims=True)
            has_moved = np.any(np.abs(w - earlier) > 1e-11 * w, axis=1)
            w, moving = w[has_moved], moving[has_moved]
            if not len(moving):
                break
        return best, lowest

    def split_gibbs(self, z, K, iterations=60):
        """The lowest Gibbs energy of the real splits that substitution passes on its way from K."""
        lowest = np.inf
        for _ in range(iterations):
            V = vapor_fraction(z, K)
            x = z / (1 + V * (K - 1))
            phases = np.array([K * x / (K @ x), x / x.sum()])
            if 0 < V < 1:
                lowest = min(lowest, self.gibbs(np.array([V, 1 - V]), phases))
            ln_phi = self.phase(phases)[1]
            K = np.exp(np.clip(ln_phi[1] - ln_phi[0], -30, 200))
        return lowest


def vapor_fraction(z, K):
    """The root of the Rachford-Rice equation, kept between 0 and 1."""

    def balance(V):
        return np.sum(z * (K - 1) / (1 - V + V * K))

    if balance(0) <= 0:
        return 0.0
    return 1.0 if balance(1) >= 0 else brentq(balance, 0, 1, xtol=1e-300, rtol=1e-15, maxiter=2000)


def tangent_plane(oracle, result):
    """Each component's ln(x phi), from the phase that holds most of it."""
    phases = result.compositions[: result.n_phases]
    return oracle.ln_f(phases)[np.argmax(phases, axis=0), np.arange(phases.shape[1])]


def assert_equilibrium(result, z):
    """Mass balance, equal fugacities, and no more Gibbs energy than the feed has."""
    oracle, z = Oracle(result.fluid, result.T, result.p), z / np.sum(z)
    fractions = result.phase_fractions[: result.n_phases]
    phases = result.compositions[: result.n_phases]
    assert result.status == 0 and np.all(fractions > 0)
    np.testing.assert_allclose(fractions @ phases, z, rtol=1e-12)
    np.testing.assert_allclose(phases.sum(axis=1), 1, rtol=1e-13)
    mismatch = np.ptp(oracle.ln_f(phases), axis=0)[phases.min(axis=0) > 1e-290]
    assert np.all(mismatch < 1e-10)
    assert oracle.gibbs(fractions, phases) < z @ oracle.ln_f(z) + 1e-12


def lowest_distance(result, z, seed=0, kind=Oracle, starts=()):
    """Below the result's tangent plane, from many starts. A new liquid often lies between two of
    the phases, so some starts are there."""
    oracle, phases = kind(result.fluid, result.T, result.p), result.compositions[: result.n_phases]
    shares = np.linspace(0.1, 0.9, 5)[:, None]
    between = [shares * a + (1 - shares) * b for a, b in itertools.combinations(phases, 2)]
    plane, rng = tangent_plane(oracle, result), np.random.default_rng(seed)
    return oracle.trial_phases(plane, z / np.sum(z), rng, starts=[*between, *starts])[1].min()


def certify(result, z, seed=0):
    """Fails unless the result is the best split into two phases at most, and `stable` is right."""
    assert_equilibrium(result, z)
    oracle, z = Oracle(result.fluid, result.T, result.p), z / np.sum(z)
    trials, tpd = oracle.trial_phases(tangent_plane(oracle, result), z, np.random.default_rng(seed))
    if tpd.min() > -1e-9:
        assert result.stable or result.stability.tpd > -1e-6
        return
    assert result.n_phases == 2 and not result.stable
    distinct = np.unique(tpd.round(6), return_index=True)[1][:3]
    gibbs = oracle.gibbs(result.phase_fractions, result.compositions)
    for trial in trials[distinct]:
        for partner in (*result.compositions, z):
            K = np.clip((trial + 1e-100) / (partner + 1e-100), 1e-13, 1e80)
            assert gibbs < oracle.split_gibbs(z, K) + 1e-9
