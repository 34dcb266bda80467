"""The model's premia, yields, variance shares and business-cycle ratios, as tables of numbers."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from macrorisk.papers.bkt2023.model import MODEL, YEARS
from macrorisk.solvers.risk_adjusted import Equilibrium, SwitchingRule

Changes = Mapping[str, float]

# The rows of Tables 3 and 4.
SERIES = {
    "gdp_growth": "GDP",
    "inflation": "Inflation",
    "funds_rate": "FFR",
    "investment_growth": "Investment",
    "consumption_growth": "Consumption",
    "slope": "Slope",
}
_VOLATILITIES = [name for name in MODEL.parameters if name.startswith("sigma_")]


def solved(changes: Changes) -> Equilibrium:
    return Equilibrium(MODEL, MODEL.parameter_vector(changes))


def rule_for(equilibrium: Equilibrium, names: Sequence[str]) -> SwitchingRule:
    """The rule whose first rows are these variables."""
    return equilibrium.rule.restricted_to(equilibrium.rows(names))


def term_premia(changes: Changes) -> pd.DataFrame:
    """Five-year premia (rows) by regime (columns), in percent a year.

    The first three rows are due to risk. The liquidity part is the premium of the deterministic steady state.
    """
    equilibrium = solved(changes)
    names = {
        "term_premium": "nominal term premium",
        "real_term_premium": "real term premium",
        "inflation_risk_premium": "inflation risk premium",
    }
    rows, regimes = equilibrium.rows(list(names)), equilibrium.regime_names
    values = [equilibrium.rule.resting_point(regime)[rows] for regime in np.eye(len(regimes))]
    premia = pd.DataFrame(np.transpose(values), list(names.values()), regimes)
    premia.loc["liquidity premium"] = equilibrium.centre[rows[0]]
    return premia


def variance_shares(changes: Changes) -> pd.DataFrame:
    """Percent of each series' unconditional variance (rows) due to each shock and to regimes (columns)."""
    variances = rule_for(solved(changes), list(SERIES)).variance_by_source()[:, : len(SERIES)]
    shares = 100 * variances / variances.sum(axis=0)
    return pd.DataFrame(shares.T, list(SERIES.values()), [*MODEL.shocks, "uncertainty"])


def yield_curves(changes: Changes) -> pd.DataFrame:
    """Mean yields and the five-year less one-quarter slope, nominal and real (rows), in percent a year."""

    def with_only(volatility: str) -> Equilibrium:
        return solved({**changes, **{name: 0.0 for name in _VOLATILITIES if not name.startswith(volatility)}})

    full, preference, technology = solved(changes), with_only("sigma_beta"), with_only("sigma_x")
    curves = {}
    for curve, short, prefix in (("nominal", "funds_rate", ""), ("real", "real_rate", "real_")):
        long = f"{prefix}yield_5y"
        liquidity = np.diff(full.centre[full.rows([short, long])]).item()
        curves[curve] = {
            "1Q": full.mean(short),
            **{f"{years}Y": full.mean(f"{prefix}yield_{years}y") for years in YEARS},
            "total slope": full.mean(long) - full.mean(short),
            "risk": full.mean(long) - full.mean(short) - liquidity,
            "liquidity": round(liquidity, 12),
            "only preference": preference.mean(long) - preference.mean(short),
            "only technology": technology.mean(long) - technology.mean(short),
        }
    return pd.DataFrame(curves).T


def band_pass(quarters: int, band: Sequence[int]) -> np.ndarray:
    """The matrix that applies Christiano and Fitzgerald's filter, with drift removed, to a series."""
    from statsmodels.tsa.filters.cf_filter import cffilter

    return np.asarray(cffilter(np.eye(quarters), *band)[0])


def cycle_ratios(changes: Changes, cycle: np.ndarray, simulations: int, seed: int) -> pd.DataFrame:
    """S.d. of the `cycle` with regime changes alone, in percent of that with all shocks; a row a simulation.

    Both economies share a history of regimes, drawn from its long-run distribution after a burn-in. Growth
    rates are summed to log levels, trend included, before they are filtered.
    """
    rule, rng = rule_for(solved(changes), list(SERIES)), np.random.default_rng(seed)
    kept, total = len(cycle), len(cycle) + 200
    regimes = np.empty((total, simulations), dtype=int)
    odds = np.tile(rule.ergodic_probabilities, (simulations, 1))
    level_shocks = np.empty((total, simulations, len(rule.loading)))
    for quarter in range(total):
        regimes[quarter] = (rng.random((simulations, 1)) > odds.cumsum(axis=1)[:, :-1]).sum(axis=1)
        odds = rule.transition[regimes[quarter]]
        by_regime = rng.standard_normal((simulations, len(MODEL.shocks))) @ rule.impacts.transpose(0, 2, 1)
        level_shocks[quarter] = by_regime[regimes[quarter], np.arange(simulations)]

    def volatility(impulses: np.ndarray) -> np.ndarray:
        paths = rule.accumulate(impulses)[-kept:, :, : len(SERIES)]
        paths = np.where([name.endswith("growth") for name in SERIES], paths.cumsum(axis=0), paths)
        return np.asarray(np.tensordot(cycle, paths, 1).std(axis=0))

    constants = rule.constants[regimes]
    ratios = 100 * volatility(constants) / volatility(constants + level_shocks)
    return pd.DataFrame(ratios, columns=list(SERIES.values()))


def uncertainty_shock(equilibrium: Equilibrium, chain: str) -> np.ndarray:
    """The change in regime probabilities if a chain goes from low to high, the other at long-run odds."""
    position = ["demand", "supply"].index(chain)
    shares = equilibrium.rule.ergodic_probabilities.reshape(2, 2)
    other = shares.sum(axis=position, keepdims=True)
    return np.concatenate([-other, other], axis=position).ravel()
