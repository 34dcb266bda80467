"""The model estimated under three solutions. The two with a bound start from the linear one's posterior."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from macrorisk.estimation.estimate import estimate
from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.ghls2017.data import observables
from macrorisk.papers.ghls2017.model import GHLS
from macrorisk.seeds import seed_for


def posterior(
    solver: str,
    linear: Posterior | None,
    checkpoint: Path,
    seed: int,
    cores: int,
    *,
    particles: int,
    sampler: Mapping[str, Any],
) -> Posterior:
    """``linear`` starts from the prior, so the published estimates are neither a start nor a proposal.

    OccBin gets the particle filter too, since the inversion filter would drop the measurement errors and so
    give the marginal likelihood of another model.
    """
    return estimate(
        GHLS,
        observables(),
        filter="kalman" if solver == "linear" else "particle",
        solver=solver,
        options={} if solver == "linear" else {"particles": particles},
        surrogate=linear or False,
        checkpoint=checkpoint,
        seed=seed_for(seed, "posterior", solver),
        cores=cores,
        progress=True,
        **sampler,
    )
