"""The tables of estimates as printed."""

import pandas as pd

from macrorisk.papers.art2019.designs import DESIGNS, ESTIMATORS, Cell
from macrorisk.papers.art2019.study import SYMBOLS


def _printed(summary: pd.DataFrame, sampler_error: float) -> dict[tuple[str, str], str]:
    """One column's text by parameter and line."""
    values, errors = (
        summary.set_index(["parameter", "statistic"])[name].to_dict() for name in ("value", "se")
    )
    lines = {}
    for name in (name for name in SYMBOLS if (name, "mean") in values):
        digits = 1 if name == "varphi_p" else 4 if name.startswith("sigma") else 2
        mean, low, high = (f"{values[name, statistic]:.{digits}f}" for statistic in ("mean", "q05", "q95"))
        lines[name, "mean"] = f"{mean} ± {errors[name, 'mean']:.{digits}f}"
        lines[name, "spread"] = f"({low}, {high})"
        lines[name, "accuracy"] = f"{{{values[name, 'nrmse']:.2f}, {values[name, 'coverage']:.2f}}}"
    lines["Σ", ""] = f"{values['sum', 'nrmse']:.2f} ± {errors['sum', 'nrmse']:.2f}"
    lines["Data sets", ""] = str(summary["data_sets"][0])
    lines["Sampler error", ""] = f"{sampler_error:.2f}"
    return lines


def printed_table(
    summaries: dict[Cell, pd.DataFrame], sampler_errors: dict[Cell, float], exhibit: str
) -> pd.DataFrame:
    """Cells as columns; the tables by spell length stack a panel for each estimator."""
    stacked = exhibit in ("table2", "table3")
    truth = pd.concat(summaries.values()).groupby("parameter")["truth"].first().dropna()
    panels: dict[str, dict[tuple[str, str], dict[tuple[str, str], str]]] = {}
    for cell, summary in summaries.items():
        estimator, design, spell = (
            ESTIMATORS[cell.estimator].label,
            DESIGNS[cell.design].label,
            f"{cell.spell}Q",
        )
        heading = {
            "table6": (f"{estimator}, {spell}", design),
            "table7": (f"{estimator}, {spell}", design),
            "main-table5": (f"{estimator}, {design}", spell),
        }.get(exhibit, ("Spell" if stacked else estimator, spell))
        columns = panels.setdefault(
            estimator if stacked else "",
            {("", "Truth"): {(name, "mean"): f"{truth[name]:g}" for name in truth.index}},
        )
        columns[heading] = _printed(summary, sampler_errors[cell])
    order = [(name, line) for name in SYMBOLS if name in truth for line in ("mean", "spread", "accuracy")]
    order += [("Σ", ""), ("Data sets", ""), ("Sampler error", "")]
    labels = pd.Index(
        [SYMBOLS.get(name, name) if line in ("mean", "") else "" for name, line in order], name="Parameter"
    )
    frames = {
        panel: pd.DataFrame(
            {key: [lines.get(row, "") for row in order] for key, lines in columns.items()}, labels
        )
        for panel, columns in panels.items()
    }
    return pd.concat(frames, names=["panel"]) if stacked else frames[""]
