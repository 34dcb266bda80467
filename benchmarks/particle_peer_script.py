"""The peer's side of ``particle_peer.py``. It runs where only the package ``particles`` is installed."""

import json
import sys
import time

import numpy as np
import particles


class LinearModel(particles.FeynmanKac):
    """A particle holds the states and then the observables, all as deviations from the steady state."""

    def __init__(self, problem):
        super().__init__(len(problem["data"]))
        self.transition, self.impact = problem["transition"].T.copy(), problem["impact"].T.copy()
        self.data, self.sd = problem["data"], problem["sd"]
        self.constant = -np.log(np.sqrt(2 * np.pi) * self.sd).sum()
        self.rng = np.random.default_rng(0)

    def M0(self, count):
        return self.rng.standard_normal((count, len(self.impact))) @ self.impact

    def M(self, t, before):
        return before[:, : len(self.transition)] @ self.transition + self.M0(len(before))

    def logG(self, t, before, now):
        errors = (now[:, len(self.transition) :] - self.data[t]) / self.sd
        return self.constant - 0.5 * np.einsum("ij,ij->i", errors, errors)


if __name__ == "__main__":
    model, times, values = LinearModel(dict(np.load(sys.argv[1]))), [], []
    for _ in range(11):
        start = time.process_time()
        smc = particles.SMC(fk=model, N=int(sys.argv[2]), resampling="systematic", ESSrmin=1, collect="off")
        smc.run()
        times.append(time.process_time() - start)
        values.append(float(smc.logLt))
    print(json.dumps([float(np.median(times[1:])), values]))
