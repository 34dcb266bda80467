"""The interacted VAR of section 2, its extension with the markup, and the robustness checks."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from macrorisk.papers.accp2022.data import OPTIONAL_SOURCES, VARIABLES
from macrorisk.papers.accp2022.moments import PLAIN_READING, sample_moments
from macrorisk.seeds import seed_for
from macrorisk.var.identification import (
    IdentifiedSet,
    Restrictions,
    identify,
    identify_by_proxy,
    impacts,
    median_target,
)
from macrorisk.var.interacted import InteractedVar, Interaction, fit_var
from macrorisk.var.responses import ResponseDesign, bootstrap_responses, generalized_responses


class Evidence(NamedTuple):
    """A VAR, its identified set, the responses of each member, and which member is the median target."""

    var: InteractedVar
    identified: IdentifiedSet
    responses: np.ndarray
    target: int
    explosive: int

    @property
    def rotation(self) -> np.ndarray:
        return np.asarray(self.identified.rotations[self.target])


def fit(series: pd.DataFrame, settings: Mapping[str, Any], change: Mapping[str, Any]) -> InteractedVar:
    """The VAR with a ``change``: a ``start``, variables to ``add`` or ``drop``, or an ``indicator``."""
    names = [name for name in [*VARIABLES, *change.get("add", [])] if name not in change.get("drop", [])]
    data = series.loc[change.get("start") :, names]
    interaction = Interaction("vxo", change.get("indicator", "output"), "indicator" not in change)
    return fit_var(data.loc[: data.dropna().index[-1]], settings["lags"], interaction)


def restrictions_for(series: pd.DataFrame, settings: Mapping[str, Any]) -> dict[str, Any]:
    """The restrictions of the settings, less those on an external series that is not at hand."""
    lacking = OPTIONAL_SOURCES.keys() - set(series)
    correlations = settings["restrictions"]["correlations"]
    kept = {name: bound for name, bound in correlations.items() if name not in lacking}
    return {**settings["restrictions"], "correlations": kept}


def estimate(
    series: pd.DataFrame, settings: Mapping[str, Any], seed: int, change: Mapping[str, Any]
) -> Evidence:
    """Fit, identify and find the median target. Events outside a shortened sample are left out.

    A ``change`` is as in `fit`, or sets the states, a ``proxy``, other ``signs`` or the shock's ``size``.
    """
    var, rng = fit(series, settings, change), np.random.default_rng(seed)
    restrictions = Restrictions.from_config(restrictions_for(series, settings))
    restrictions = replace(restrictions, signs=change.get("signs", restrictions.signs))
    dates = var.dates.astype(str)
    if len(var.data) < len(series):
        events = {date: bound for date, bound in restrictions.events.items() if date in dates}
        restrictions = replace(restrictions, events=events)
    if change.get("proxy"):
        spikes = pd.Series(dates.isin(restrictions.events).astype(float), index=var.dates)
        identified = IdentifiedSet(identify_by_proxy(var, spikes, restrictions.shock)[None], pd.DataFrame())
    else:
        identified = identify(var, restrictions, settings["rotations"], rng, series)
    shocks = change.get("size", 1.0) * impacts(var, identified.rotations)
    responses = generalized_responses(var, shocks, _design(settings, change), rng)
    return Evidence(var, identified, responses.values, median_target(responses.values), responses.explosive)


def with_bands(
    series: pd.DataFrame,
    settings: Mapping[str, Any],
    reading: Mapping[str, int],
    seed: int,
    change: Mapping[str, Any],
) -> dict[str, np.ndarray]:
    """The responses of the identified set, (kept, states, horizon, n), and a bootstrap of the median target.

    The bootstrap's data sets also give the distribution of the unconditional moments, under ``reading``.
    """
    found = estimate(series, settings, seed_for(seed, "rotations", 0), change)
    rng = np.random.default_rng(seed_for(seed, "bootstrap"))
    bootstrap = bootstrap_responses(
        found.var, found.rotation, _design(settings, change), settings["draws"], rng
    )
    others = (
        estimate(series, settings, seed_for(seed, "rotations", repeat), change)
        for repeat in range(1, settings["repeats"])
    )
    repeats = [found, *others]
    return {
        "names": np.array(found.var.names),
        "set": found.responses,
        "responses": found.responses[found.target],
        "repeated_responses": np.array([each.responses[each.target] for each in repeats]),
        "repeated_rotations": np.array([each.rotation for each in repeats]),
        "bounds": found.identified.attrition["bound"].to_numpy(),
        "remaining": found.identified.attrition["remaining"].to_numpy(),
        "bootstrap_responses": bootstrap.values,
        "moments": sample_moments(found.var.data.to_numpy(), **reading),
        "plain_moments": sample_moments(found.var.data.to_numpy(), **PLAIN_READING),
        "bootstrap_moments": np.array([sample_moments(values, **reading) for values in bootstrap.samples]),
        "explosive_samples": np.array(bootstrap.explosive_samples),
        "explosive_paths": np.array(bootstrap.explosive_paths + found.explosive),
    }


def _design(settings: Mapping[str, Any], change: Mapping[str, Any]) -> ResponseDesign:
    states = {name: change.get(name, settings["states"][name]) for name in ("recession", "expansion")}
    return ResponseDesign(states, settings["horizon"], settings["paths"])
