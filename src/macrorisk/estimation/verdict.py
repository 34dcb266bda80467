"""What "Converged" means, for samplers that decide whether to stop and for posteriors that report it."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from macrorisk.estimation.diagnostics import HEAVY_TAIL, UNRELIABLE_TAIL, bulk_effective_draws, rhat
from macrorisk.estimation.marginal_likelihood import Estimate, across_runs

LARGEST_RHAT, FEWEST_EFFECTIVE_DRAWS = 1.01, 400  # As Vehtari et al. (2021) ask.
#: Between runs' log marginal likelihoods. A run that misses a fifth of the posterior falls short by more.
LARGEST_GAP = 0.2
#: Over the effective draws, the most that chance adds to a squared R-hat: about 25 among fifty parameters.
_BEYOND_CHANCE = 60
_ERRORS_BEYOND_CHANCE = 6
_LOCAL_SAMPLERS = ("adaptive", "random-walk")


class Checks:
    """The diagnostics of ``draws`` (chains, n, d) with a posterior's ``details``.

    Attributes:
        ess, rhat: (d,), the bulk effective sample size and the rank-normalized split R-hat.
        runs: How many independent runs made the chains.
        estimates: Each run's log marginal likelihood, if the sampler gives one.
    """

    def __init__(self, names: tuple[str, ...], draws: np.ndarray, details: Mapping[str, Any]) -> None:
        self._names, self._details = names, details
        self.ess, self.rhat = bulk_effective_draws(draws), rhat(draws)
        self.runs: int = details.get("settings", {}).get("runs", len(draws))
        self.estimates = [Estimate(*pair) for pair in details.get("marginal_likelihoods", ())]

    @property
    def passed(self) -> bool:
        """Whether the draws have converged."""
        return not any(self._shortfalls())

    def settled_apart(self, worth: float) -> bool:
        """Whether runs that are ``worth`` so many draws taken alone differ by far more than chance."""
        if worth < FEWEST_EFFECTIVE_DRAWS or self.passed:
            return False
        noise = _ERRORS_BEYOND_CHANCE * max(each.se for each in self.estimates)
        in_parameters = self.rhat.max() > max(LARGEST_RHAT, math.sqrt(1 + _BEYOND_CHANCE / worth))
        return bool(in_parameters or max(self._gap(), self._lost()) > LARGEST_GAP + noise)

    def verdict(self) -> str:
        """The outcome, its figures, and what the checks cannot see."""
        figures = [
            f"{self.runs} independent runs" if self.runs > 1 else "one run",
            f"largest R-hat {self.rhat.max():.3f} ({self._names[self.rhat.argmax()]})",
            f"fewest effective draws {self.ess.min():.0f} ({self._names[self.ess.argmin()]})",
        ]
        if len(self.estimates) > 1 and math.isfinite(self._gap()):
            figures.append(f"log marginal likelihoods {self._gap():.2f} apart")
        if "pareto_k" in self._details:
            figures.append(f"Pareto k of the weights {self._details['pareto_k']:.2f}")
        text, local = ", ".join(figures), self._details.get("sampler") in _LOCAL_SAMPLERS
        if shortfalls := list(self._shortfalls()):
            text = f"NOT CONVERGED: {text}; needs {', '.join(shortfalls)}."
        elif local:
            text = f"Converged near one mode: {text}. This sampler does not look for others, as smc does."
        else:
            text = f"Converged: {text}."
        if (unpooled := self._details.get("unpooled_pareto_k", 0.0)) > HEAVY_TAIL:
            text += f" Before pooling the weights are heavy-tailed (k {unpooled:.2f}), "
            text += "so spreads may be too small."
        return text

    def _shortfalls(self) -> Iterator[str]:
        if self.runs < 2:
            yield "a second, independent run"
        if not (self.rhat < LARGEST_RHAT).all():
            yield f"R-hat under {LARGEST_RHAT}"
        if not (self.ess >= FEWEST_EFFECTIVE_DRAWS).all():
            yield f"{FEWEST_EFFECTIVE_DRAWS} effective draws"
        if len(self.estimates) > 1 and not (
            self._gap() < LARGEST_GAP and across_runs(self.estimates).se < LARGEST_GAP
        ):
            yield f"log marginal likelihoods within {LARGEST_GAP}"
        if self._lost() > LARGEST_GAP:
            yield f"the mass that an abandoned run found, {self._lost():.1f} more in logs"
        if self._details.get("hurried"):
            yield "a max_evaluations that lets the tempering finish"
        if not self._details.get("emulator_converged", True):
            yield "converged draws from the emulator"
        if not all(self._details.get(k, 0.0) <= UNRELIABLE_TAIL for k in ("pareto_k", "unpooled_pareto_k")):
            yield f"k at most {UNRELIABLE_TAIL}, also before pooling"

    def _gap(self) -> float:
        return float(np.ptp([each.value for each in self.estimates]))

    def _lost(self) -> float:
        """By how much a run that was abandoned had found more mass than these."""
        found = self._details.get("abandoned_marginal_likelihood")
        return 0.0 if found is None else float(found - across_runs(self.estimates).value)
