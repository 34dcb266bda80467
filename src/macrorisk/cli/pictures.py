"""``--plot``: a command's table as a figure."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any

#: The commands whose table `macrorisk.plot` draws. The others have a picture of their own.
_DRAWN = ("simulate", "moments", "irf", "fevd", "smooth", "history", "counterfactual", "forecast")
WITH_PLOT = (*_DRAWN, "solve", "loglik", "models", "data")


def add_plot_argument(parser: ArgumentParser) -> None:
    parser.add_argument("--plot", type=_figure_file, metavar="FILE", help="also draw it, as PNG, PDF or SVG")


def draw(name: str, result: Any, printed: str, arguments: Namespace) -> None:
    """Save the figure of the named command, from its ``result`` or from the text that it ``printed``."""
    from macrorisk.cli.inputs import chosen_data, chosen_filter, chosen_model, chosen_solution, given
    from macrorisk.plots import lines, plot, save, summaries

    if name in _DRAWN:
        figure = plot(result)
    elif name == "solve":
        figure = summaries.impacts(chosen_solution(arguments), arguments.variables)
    elif name == "loglik":
        from macrorisk.analysis.smoothing import smooth

        model = chosen_model(arguments)
        options = given(arguments, "solver", "measurement_error", "particles", "seed")
        data, options["filter"] = chosen_data(arguments, model), chosen_filter(arguments, model)
        figure = lines.smoothed(smooth(model, data, variables=model.observables, **options))
    else:
        figure = summaries.as_picture(printed)
    save(figure, arguments.plot)


def _figure_file(text: str) -> Path:
    from macrorisk.plots import FIGURE_SUFFIXES

    path = Path(text)
    if path.suffix.lower() not in FIGURE_SUFFIXES or path.is_dir():
        raise ArgumentTypeError(f"{text!r} is not a file that ends in .png, .pdf or .svg")
    return path
