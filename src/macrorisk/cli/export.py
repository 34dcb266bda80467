"""Write a model as a Dynare .mod file, on standard output."""

from argparse import ArgumentParser, Namespace

from macrorisk.cli.inputs import chosen_model


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--no-bound", action="store_true", help="leave out bounds, which otherwise go to OccBin"
    )


def run(arguments: Namespace) -> str:
    from dataclasses import replace

    from macrorisk.model.dynare import export

    model = chosen_model(arguments)
    return export(replace(model, solver=arguments.solver or model.solver), bounds=not arguments.no_bound)
