"""The warning that a local solver expands ``abs`` or ``sign`` where it has no slope."""

import warnings

import numpy as np

from macrorisk.model.declaration import Model


class KinkWarning(UserWarning):
    """The argument of ``abs`` or ``sign`` is zero in the steady state, so the term is left out."""


def warn_of_kinks(model: Model, point: np.ndarray) -> None:
    """Warn if an ``abs`` or ``sign`` of something that moves has its kink at the steady-state ``point``."""
    if not model.local.kinked:
        return
    import symengine as se  # Here, since few models need it.

    from macrorisk.kernels.codegen import sign_argument
    from macrorisk.model.symbolic import replaced, symbol

    symbolic = model.symbolic
    values = {
        symbol(name): se.RealDouble(x) for name, x in zip(model.point_names, point.tolist(), strict=True)
    }
    for label, residual in symbolic.residuals.items():
        for argument in map(sign_argument, symbolic.slack(residual).atoms(se.Piecewise)):
            resting = replaced(symbolic.at_rest(argument), values)
            if not symbolic.is_constant(argument) and resting.is_Number and float(resting) == 0:
                warnings.warn(
                    f"equation {label!r} of model {model.name!r} has abs or sign of {argument}, which is "
                    "zero in the steady state. Like Dynare, a local solver gives it no slope there, so the "
                    "term never moves. A global solver follows it.",
                    KinkWarning,
                    stacklevel=4,
                )
