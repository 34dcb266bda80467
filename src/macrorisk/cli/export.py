"""Write a model as a Dynare .mod file or as a Python file, on standard output."""

from argparse import ArgumentParser, Namespace

from macrorisk.cli.inputs import chosen_model


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--to", choices=("dynare", "python"), default="dynare", help="default: dynare")
    parser.add_argument(
        "--no-bound", action="store_true", help="leave out bounds, which otherwise go to OccBin"
    )


def run(arguments: Namespace) -> str:
    from dataclasses import replace

    from macrorisk.model.dynare import export
    from macrorisk.model.to_python import python_text
    from macrorisk.model.unbounded import without_bounds

    model = chosen_model(arguments)
    model = replace(model, solver=arguments.solver or model.solver)
    if arguments.to == "python":
        return python_text(without_bounds(model) if arguments.no_bound else model)
    return export(model, bounds=not arguments.no_bound)
