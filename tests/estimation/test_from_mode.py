import numpy as np

from macrorisk.estimation.from_mode import laplace_proposal
from macrorisk.estimation.joint_prior import JointPrior
from macrorisk.estimation.priors import Normal
from macrorisk.estimation.progress import Progress
from macrorisk.estimation.target import Target
from macrorisk.estimation.workers import run_on_cores


def test_the_laplace_proposal_of_a_normal_posterior_is_exact():
    precision = np.array([[50.0, 30.0, 0.0], [30.0, 40.0, -5.0], [0.0, -5.0, 10.0]])
    prior = JointPrior(dict.fromkeys("abc", Normal(0, 2)))

    def fit(workers):
        return laplace_proposal(
            Target(prior, workers, 0, Progress(False)), np.zeros(3), np.random.default_rng(0)
        )

    factor = run_on_cores(fit, [lambda point, seed: -point @ precision @ point / 2], 1).factor
    np.testing.assert_allclose(factor @ factor.T, np.linalg.inv(precision + np.eye(3) / 4), rtol=1e-5)
