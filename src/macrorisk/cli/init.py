"""Write the Snakemake workflow into a folder, so that `snakemake` there rebuilds the papers."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from macrorisk.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="DIR", type=Path, nargs="?", help="created if need be; nothing is overwritten"
    )
    parser.add_argument(
        "--upgrade",
        action="store_true",
        help="update the workflow of an earlier release; keeps settings, data, results and added papers",
    )


def run(arguments: Namespace) -> str:
    from macrorisk.cli.workflow_files import upgrade_workflow, write_workflow

    if arguments.upgrade:
        return "\n".join(upgrade_workflow(arguments.folder or Path())) + "\n"
    if arguments.folder is None:
        raise InputError("name the folder to write, as in `macrorisk init DIR`.")
    write_workflow(arguments.folder)
    return f"Wrote the workflow to {arguments.folder}. Run `snakemake --cores all` there.\n"
