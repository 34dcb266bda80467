"""Dynare's Kalman and inversion likelihoods of a model, as a baseline and as a check."""

import numpy as np
import pandas as pd

from benchmarks.dynare import run_dynare
from macrorisk.model.declaration import Model
from macrorisk.model.dynare import dynare_names, export

_SCRIPT = """
observed = cell2struct(num2cell(given.data, 1), options_.varobs(:), 2);
save('-v7', 'observed.mat', '-struct', 'observed');
options_.datafile = 'observed.mat';
options_.noprint = 1;
options_.plot_priors = 0;
options_.order = 1;
options_.occbin.solver.solve_tolf = {tolerance};
[dataset_, dataset_info, ~, ~, M_, options_, oo_, estim_params_, bayestopt_, bounds] = ...
    dynare_estimation_init({{}}, M_.dname, [], M_, options_, oo_, estim_params_, bayestopt_);
if any(given.error_sd), M_.H = diag(given.error_sd .^ 2); end
for k = 1:columns(given.points)
  started = cputime;
  for repeat = 1:{repeats}
    [value, info] = {objective}(given.points(:, k), dataset_, dataset_info, options_, M_, ...
        estim_params_, bayestopt_, bounds, oo_);
  end
  result.seconds(k) = (cputime - started) / {repeats};
  result.values(k) = -value;
end
"""


def dynare_likelihoods(
    model: Model,
    data: pd.DataFrame,
    points: list[dict[str, float]],
    share: float | None,
    repeats: int = 1,
    tolerance: float = 1e-5,
) -> tuple[np.ndarray, np.ndarray]:
    """Dynare's log likelihood at each of ``points``, and its CPU seconds for one solve plus likelihood.

    It is the Kalman filter's, with measurement errors of this ``share`` of each variance, or for None the
    inversion filter's. That drops a blank observable and the shock in the same position, so the last is
    blanked where it is at a ``lower_bound``. It matches the data to ``tolerance``, by default Dynare's own.
    """
    inversion, names = share is None, dynare_names(model)
    observed = data[list(model.observables)].to_numpy(float, copy=True)
    error_sd = np.sqrt((share or 0) * observed.var(axis=0, ddof=1))
    if inversion and "lower_bound" in model.parameters:
        observed[observed[:, -1] <= model.parameters["lower_bound"], -1] = np.nan
    estimated = "".join(f"  {names[name]}, {model.parameters[name]!r};\n" for name in model.priors)
    commands = f"estimated_params;\n{estimated}end;\n"
    if inversion:
        commands += (
            "occbin_setup(likelihood_inversion_filter);\noptions_.occbin.likelihood.waitbar = false;\n"
        )
    values = [[point.get(name, model.parameters[name]) for point in points] for name in model.priors]
    result = run_dynare(
        export(model, bounds=inversion, commands=commands),
        _SCRIPT.format(
            repeats=repeats,
            tolerance=tolerance,
            objective="occbin.IVF_posterior" if inversion else "dsge_likelihood",
        ),
        arrays={"points": np.array(values), "data": observed, "error_sd": error_sd},
    )
    return np.atleast_1d(result["values"]), np.atleast_1d(result["seconds"])
