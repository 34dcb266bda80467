"""SymEngine expressions in Dynare's syntax."""

import symengine as se

from macrorisk.kernels.codegen import sign_argument
from macrorisk.model.symbolic import Expr


def dynare_text(expr: Expr) -> str:
    """``expr`` in Dynare's syntax, with every float in full."""
    if isinstance(expr, se.Add):
        return " + ".join(map(dynare_text, expr.args)).replace("+ -", "- ")
    if isinstance(expr, se.Mul):
        if expr.args[0].is_Number and expr.args[0] < 0:
            return f"-{_operand(-expr, se.Add)}"
        below = [
            factor.args[0] for factor in expr.args if isinstance(factor, se.Pow) and factor.args[1] == -1
        ]
        above = [_operand(factor, se.Add) for factor in expr.args if 1 / factor not in below]
        return "/".join(["*".join(above) or "1", *(_operand(factor, se.Add, se.Mul) for factor in below)])
    if isinstance(expr, se.Pow):
        base, exponent = expr.args
        if base == se.E:
            return f"exp({dynare_text(exponent)})"
        return "^".join(_operand(part, se.Add, se.Mul, se.Pow) for part in (base, exponent))
    if isinstance(expr, se.Piecewise):
        return f"sign({dynare_text(sign_argument(expr))})"
    if isinstance(expr, se.log | se.erf | se.FunctionSymbol):
        name = expr.get_name() if isinstance(expr, se.FunctionSymbol) else type(expr).__name__
        return f"{name}({', '.join(map(dynare_text, expr.args))})"
    return str(expr) if expr.is_Symbol or expr.is_Integer else repr(float(expr))


def _operand(expr: Expr, *looser: type) -> str:
    text = dynare_text(expr)
    is_call = isinstance(expr, se.Pow) and expr.args[0] == se.E
    return f"({text})" if (isinstance(expr, looser) and not is_call) or text.startswith("-") else text
