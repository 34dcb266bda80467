"""List the bundled models, or one model's parameters, shocks, variables and states."""

from argparse import ArgumentParser, Namespace
from typing import Any

from macrorisk.cli.inputs import chosen_model
from macrorisk.papers import bundled_models


def add_arguments(parser: ArgumentParser) -> None:
    """The shared arguments are all that it takes."""


def run(arguments: Namespace) -> Any:
    import pandas as pd

    if arguments.model is None:
        rows = [
            (name, model.solver, len(model.declared_variables), len(model.shocks), model.description)
            for name, model in bundled_models().items()
        ]
        return pd.DataFrame(rows, columns=["model", "solver", "variables", "shocks", "description"])
    model = chosen_model(arguments)
    names = {
        "shock": model.shocks,
        "reported variable": model.reported,
        "other variable": [name for name in model.declared_variables if name not in model.reported],
        "observable": model.observables,
        "state": model.states,
    }
    values = {
        "parameter": model.parameters,
        **{kind: dict.fromkeys(listed) for kind, listed in names.items()},
        "grid axis": {name: axis.points for name, axis in model.grid.axes.items()} if model.grid else {},
    }
    entries = [(kind, name, value) for kind, named in values.items() for name, value in named.items()]
    return pd.DataFrame(entries, columns=["kind", "name", "value"], dtype=object)
