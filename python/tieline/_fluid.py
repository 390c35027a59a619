"""A mixture: its constants, its feeds, and the way in to every calculation."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any, NoReturn

import numpy as np

from tieline import _components, _constants, _core, _envelope, _labeled, _report
from tieline._arguments import Array, Values, choose, frozen, to_array
from tieline._envelope import Envelope, Landmark
from tieline._flash import flash
from tieline._fugacity import FugacityCoefficients, fugacity_coefficients
from tieline._ideal_gas import IdealGas
from tieline._method import Method
from tieline._result import FlashResult
from tieline._saturation import Saturation, saturation
from tieline._stability import Stability, stability
from tieline._states import States, feed_amounts
from tieline._transport import LBC

_EOS_NAMES = {name: name for name in _core.Eos.__members__}


class Fluid:
    """A mixture's cubic equation of state. Immutable and picklable.

    Each constant has one value for each name, and reads back as an attribute with its default
    filled in. From `shift` on, one number serves for all components.

    Args:
        names: The components, at most 500.
        tc: Critical temperatures, K.
        pc: Critical pressures, Pa.
        acentric: Acentric factors.
        molar_mass: kg/mol.
        kij: A symmetric matrix with a zero diagonal. By default, zero.
        shift: Dimensionless volume shifts: v = v_EOS - sum x_i shift_i b_i.
        eos: "PR", "PR78", "SRK", "SRK-GD", "RK" or "PRSV".
        omega_a: By default, the exact value for `eos`; `omega_b` likewise.
        m: Slopes of sqrt(alpha). By default, from the acentric factors.
        kappa1: Stryjek and Vera's parameter, for PRSV.
        vc: Critical volumes, m3/mol, for viscosity. By default, or where NaN, an estimate.
        parachor: For interfacial tension, in the customary (dyn/cm)^(1/4) cm3/mol.
        lbc: The five coefficients of Lohrenz, Bray and Clark's polynomial.
        ideal_gas: For each component, or for all: an IdealGas, a built-in component's name,
            "kesler_lee", or "auto" for the built-in data where the name is known and else that.
        defaulted_kij: The pairs whose kij `from_names` did not know.
        z: The default feed: amounts, or the name of one of `feeds`. By default, the first of those.
        feeds: Feeds by name. Amounts need not sum to 1.
        name: What the fluid is called. It is kept in files, as are `source` and `notes`.
    """

    names: tuple[str, ...]
    tc: Array
    pc: Array
    acentric: Array
    molar_mass: Array
    kij: Array
    shift: Array
    eos: str
    omega_a: Array
    omega_b: Array
    m: Array
    kappa1: Array
    vc: Array | None
    parachor: Array | None
    lbc: Array
    ideal_gas: tuple[IdealGas | None, ...]
    defaulted_kij: tuple[tuple[str, str], ...]
    z: Array | None
    feeds: Mapping[str, Array]
    name: str
    source: str
    notes: tuple[str, ...]
    _core: _core.Fluid
    _given: dict[str, Any]  # The arguments, checked and copied, with no default filled in.

    def __init__(
        self,
        names: Iterable[str],
        *,
        tc: Values,
        pc: Values,
        acentric: Values,
        molar_mass: Values,
        kij: Values = None,
        shift: Values = None,
        eos: str = "PR78",
        omega_a: Values = None,
        omega_b: Values = None,
        m: Values = None,
        kappa1: Values = None,
        vc: Values = None,
        parachor: Values = None,
        lbc: Values = None,
        ideal_gas: Any = None,
        defaulted_kij: Iterable[Iterable[str]] = (),
        z: Values = None,
        feeds: Mapping[str, Values] | None = None,
        name: str = "",
        source: str = "",
        notes: Iterable[str] = (),
    ) -> None:
        constants = {
            **{"tc": tc, "pc": pc, "acentric": acentric, "molar_mass": molar_mass, "shift": shift},
            **{"omega_a": omega_a, "omega_b": omega_b, "m": m, "kappa1": kappa1, "vc": vc},
            "parachor": parachor,
        }
        given: dict[str, Any] = {
            "names": _constants.texts(names, "names"),
            "eos": choose("eos", eos, _EOS_NAMES),
            "name": _constants.texts([name], "name")[0],
            "source": _constants.texts([source], "source")[0],
            "notes": _constants.texts([notes] if isinstance(notes, str) else notes, "notes"),
        }
        n = len(given["names"])
        given |= {key: _constants.column(value, key, n) for key, value in constants.items()}
        given["kij"] = _constants.matrix(kij, n)
        given["lbc"] = _constants.lbc(lbc)
        given["ideal_gas"] = _constants.ideal_gases(ideal_gas, n)
        given["defaulted_kij"] = _constants.pairs(defaulted_kij, given["names"])
        _constants.check_optional(given["vc"], "vc", 0.02, "m3/mol")
        _constants.check_optional(given["parachor"], "parachor", 1e5, "(dyn/cm)^(1/4) cm3/mol")
        vars(self).update(given, _given=given)
        self._build_core(constants)
        self._set_feeds(z, feeds)
        _constants.warn_if_unlikely(self)

    def _build_core(self, keys: Iterable[str]) -> None:
        given = self._given
        columns = {key: given[key].tolist() for key in keys if given[key] is not None}
        kij = [] if given["kij"] is None else given["kij"].tolist()
        arguments = (self.names, _core.Eos.__members__[self.eos], columns, kij)
        core = _core.Fluid(*arguments, [])  # Checks the constants, which estimates of cp then use.
        gases = self._ideal_gases()
        if any(gases):
            core = _core.Fluid(*arguments, [(gas or IdealGas((), ()))._to_core() for gas in gases])
        filled: dict[str, Any] = {**core.columns(), "kij": core.kij()}
        filled["lbc"] = LBC if given["lbc"] is None else given["lbc"]
        arrays = {key: frozen(np.array(filled[key])) for key in filled}
        vars(self).update(arrays, ideal_gas=gases, _core=core)

    def _ideal_gases(self) -> tuple[IdealGas | None, ...]:
        choices = self._given["ideal_gas"]
        choices = choices if isinstance(choices, tuple) else [choices] * len(self.names)
        constants = np.transpose([self.tc, self.pc, self.acentric, self.molar_mass]).tolist()
        return tuple(map(_components.ideal_gas_for, choices, self.names, constants))

    def _set_feeds(self, z: Values, feeds: Mapping[str, Values] | None) -> None:
        if not isinstance(feeds, Mapping | None):
            raise TypeError("feeds must map each feed's name to its amounts")
        vars(self).update(z=None, feeds={})
        named = {
            key: self._checked_feed(feeds[key], f"feed '{key}'")
            for key in _constants.texts(feeds, "the names of feeds")
        } if feeds else {}  # fmt: skip
        vars(self)["feeds"] = MappingProxyType(named)
        default = next(iter(named.values()), None) if z is None else self._checked_feed(z, "z")
        vars(self)["z"] = default
        self._given.update(feeds=named, z=None if z is None else default)

    def _checked_feed(self, z: Values, name: str) -> Array:
        amounts = feed_amounts(self, [] if z is None else z, name).copy()
        if amounts.ndim != 1:
            raise ValueError(f"{name} must be a single feed, but has shape {amounts.shape}")
        if not (np.all(amounts >= 0) and 0 < amounts.sum() < np.inf):
            raise ValueError(f"{name} must be finite and not negative, with an amount above zero")
        return frozen(amounts)

    @classmethod
    def from_names(
        cls,
        components: Mapping[str, Values] | Iterable[str],
        *,
        pseudo: Mapping[str, Mapping[str, Any]] | None = None,
        kij: Any = None,
        **options: Any,
    ) -> Fluid:
        """From amounts by name, or names alone: methane, CH4, C1 and 74-82-8 are all the same.

        Args:
            pseudo: Constants, as in Fluid, for those of the components that are not substances.
            kij: Values by pair of names, in place of the published ones; or a whole matrix. A pair
                that has neither gets 0, and is listed in `defaulted_kij`.
            options: Other arguments of Fluid.
        """
        names = _constants.texts(components, "components")
        for unused in set(pseudo or {}) - set(names):
            raise ValueError(f"pseudo has '{unused}', which is not among the components")
        feed: dict[str, Any] = {"z": components} if isinstance(components, Mapping) else {}
        return cls(
            names, **(_components.named_arguments(names, pseudo or {}, kij) | feed | options)
        )

    def flash(
        self,
        *,
        T: Values = None,
        p: Values = None,
        h: Values = None,
        s: Values = None,
        u: Values = None,
        v: Values = None,
        vapor_fraction: Values = None,
        z: Values = None,
        branch: str = "upper",
        max_phases: int = 2,
        solids: str | Iterable[str] | None = None,
        guess: FlashResult | None = None,
        method: Method | None = None,
        compositions: bool = True,
        threads: int | None = None,
    ) -> FlashResult:
        """The phases in equilibrium, from (T, p), (p, h), (p, s), (T, v) or (u, v), or from a
        vapor fraction with T or p.

        These are in SI and per mole, and broadcast against each other and z.

        Args:
            z: Amounts along the last axis, amounts by component name, or the name of a feed.
            branch: Of two states with the vapor fraction, that of "upper" or "lower" p or T.
            max_phases: 2, 3 or 4, with solids counted. The result has that many slots.
            solids: "CO2" for dry ice, "H2O" for ice, or both.
            guess: An earlier result to start from. A bad one only costs time.
            method: Other solvers than the default ones, which are the fastest.
            compositions: False leaves them out of the result, to save memory.
            threads: At most this many. By default, one for each processor.

        A single state that fails raises ValueError or ConvergenceError. In an array it gets a
        `status` and NaN, and there is one StateWarning.
        """
        named = {"T": T, "p": p, "h": h, "s": s, "u": u, "v": v, "vapor_fraction": vapor_fraction}
        variables = {name: value for name, value in named.items() if value is not None}
        options: dict[str, Any] = {
            "guess": guess,
            "method": method,
            "compositions": compositions,
            "threads": threads,
            "branch": branch,
            "max_phases": max_phases,
            "solids": solids,
        }
        labeled: FlashResult | None = _labeled.compute(self, "flash", variables, z, options)
        return flash(self, variables, z, **options) if labeled is None else labeled

    def saturation(
        self,
        *,
        T: Values = None,
        p: Values = None,
        z: Values = None,
        kind: str | None = None,
        branch: str = "upper",
        guess: Saturation | None = None,
        threads: int | None = None,
    ) -> Saturation:
        """The bubble or dew point at each T, or at each p. It needs no guess.

        Args:
            kind: "bubble" or "dew"; by default, either.
            branch: "upper" for the point of that kind at the highest p or T, or "lower".
            guess: Earlier points nearby, which save time where each state has its own feed.

        Where there is none, a single state raises ValueError, and one in an array gets a status.
        """
        variables = {name: value for name, value in {"T": T, "p": p}.items() if value is not None}
        options: dict[str, Any] = {
            "kind": kind,
            "branch": branch,
            "guess": guess,
            "threads": threads,
        }
        labeled: Saturation | None = _labeled.compute(self, "saturation", variables, z, options)
        return saturation(self, variables, z, **options) if labeled is None else labeled

    def envelope(
        self,
        *,
        z: Values = None,
        vapor_fractions: Values = (),
        p_min: Values = 1e5,
        p_max: Values = 2e8,
        T_min: Values = None,
        solids: str | Iterable[str] | None = None,
    ) -> Envelope:
        """The bubble and dew lines of one feed, with a quality line for each vapor fraction.

        By default, `T_min` is 0.15 of the feed's mean critical temperature. Each of `solids`, as
        in flash(), gets the line on which it appears.
        """
        feed = self._checked_feed(feed_amounts(self, z), "z")
        return _envelope.envelope(self, feed, vapor_fractions, p_min, p_max, T_min, solids)

    def critical_points(self, *, z: Values = None) -> tuple[Landmark, ...]:
        """Those of one feed: the stable ones first, by rising density. There may be none."""
        return _envelope.critical_points(self, self._checked_feed(feed_amounts(self, z), "z"))

    def stability(
        self, *, T: Values, p: Values, z: Values = None, threads: int | None = None
    ) -> Stability:
        """Michelsen's tangent-plane test of the feed as one phase, from every trial phase."""
        variables, options = {"T": T, "p": p}, {"threads": threads}
        labeled: Stability | None = _labeled.compute(self, "stability", variables, z, options)
        if labeled is not None:
            return labeled
        return stability(States(self, variables, z), split=False, threads=threads)

    def fugacity_coefficients(
        self, *, T: Values, p: Values, z: Values = None, root: str = "stable"
    ) -> FugacityCoefficients:
        """ln phi and its derivatives for z as one phase, whether or not that is stable.

        Where the cubic has three roots, `root` chooses "liquid", "vapor", or the one of lowest
        Gibbs energy.
        """
        return fugacity_coefficients(States(self, {"T": T, "p": p}, z), root)

    def vapor_pressure(self, *, T: Values) -> Array:
        """(..., n): of each component on its own, in Pa. NaN above its critical temperature."""
        T = to_array(T, "T", "K")
        if not np.all((T > 0) & (np.inf > T)):
            raise ValueError("T must be finite and positive, in K")
        return self._core.vapor_pressure(np.arange(len(self.names)), T[..., np.newaxis])

    def replace(self, **changes: Any) -> Fluid:
        """A copy with other arguments. What was left to its default follows the new ones.

        Omegas and slopes belong to one form of the cubic, so a change between Peng-Robinson and
        Redlich-Kwong puts them back to their defaults, unless they are given again.
        """
        eos = choose("eos", changes.get("eos", self.eos), _EOS_NAMES)
        is_same_form = eos.startswith("PR") == self.eos.startswith("PR")
        reset: dict[str, Any] = (
            {} if is_same_form else dict.fromkeys(("omega_a", "omega_b", "m", "kappa1"))
        )
        return Fluid(**(self._given | reset | changes))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a Fluid is immutable; use fluid.replace({name}=...)")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Fluid is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self._given,)

    def __repr__(self) -> str:
        return _report.fluid_table(self).text()

    def _repr_html_(self) -> str:
        return _report.fluid_table(self).html()


def _rebuild(arguments: dict[str, Any]) -> Fluid:
    return Fluid(**arguments)
