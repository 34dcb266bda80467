"""CPU time for 400 effective draws of every parameter, from the prior, on a small New Keynesian model."""

import time
from typing import Any

from benchmarks.harness import Row
from macrorisk import estimate, load_model, simulate, solve

_EFFECTIVE = 400
_SEEDS = range(3)


def run() -> list[Row]:
    model = load_model("art2019-small")
    data = simulate(solve(model, "linear"), 120, burn_in=100, variables=model.observables, seed=1)

    def cost(**settings: Any) -> tuple[float, str]:
        """Seconds and likelihoods, pooled over seeds and scaled to the same number of effective draws."""
        start = time.process_time()
        results = [
            estimate(model, data, filter="kalman", measurement_error=0.05, seed=seed, **settings)
            for seed in _SEEDS
        ]
        scale = _EFFECTIVE / sum(result.ess.min() for result in results)
        likelihoods = scale * sum(result.details["evaluations"] for result in results)
        return scale * (time.process_time() - start), f"{likelihoods:,.0f} likelihoods"

    estimate(model, data, filter="kalman", measurement_error=0.05, max_evaluations=50)  # compile
    seconds, likelihoods = cost(sampler="adaptive", effective_draws=_EFFECTIVE)
    baselines = {
        "three-stage random walk": cost(
            sampler="random-walk",
            prior_draws=1000,
            preliminary_draws=5000,
            burn_in=1000,
            draws=20_000,
            thin=5,
        ),
        "Crank-Nicolson chains": cost(effective_draws=_EFFECTIVE, moves="chains"),
        "two runs of SMC": cost(effective_draws=_EFFECTIVE),
    }
    return [
        Row(
            f"adaptive sampler against {name}",
            seconds,
            name,
            slower,
            accuracy=likelihoods,
            baseline_accuracy=spent,
        )
        for name, (slower, spent) in baselines.items()
    ]
