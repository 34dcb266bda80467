"""Write the Snakemake workflow into a folder, so that `snakemake` there rebuilds the papers."""

import shutil
from argparse import ArgumentParser, Namespace
from pathlib import Path

from macrorisk.errors import InputError

_PARTS = ("Snakefile", "workflow", "config", "envs", "data/published", "data/sources")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="created if need be; nothing is overwritten")


def run(arguments: Namespace) -> str:
    package = Path(__file__).resolve().parents[1]
    # A wheel carries a copy of the workflow; an editable installation has the checkout's.
    origin = package / "_workflow" if (package / "_workflow").is_dir() else package.parents[1]
    folder: Path = arguments.folder
    if taken := [part for part in _PARTS if (folder / part).exists()]:
        raise InputError(f"{folder} already has {', '.join(taken)}. Choose another folder.")
    try:
        for part in _PARTS:
            for source in (origin / part).rglob("*") if (origin / part).is_dir() else [origin / part]:
                if source.is_file():
                    target = folder / source.relative_to(origin)
                    target.parent.mkdir(parents=True, exist_ok=True)
                    # Contents only: a read-only installation must not make the copy read-only.
                    shutil.copyfile(source, target)
    except BaseException:
        for part in _PARTS[1:]:
            shutil.rmtree(folder / part, ignore_errors=True)
        (folder / _PARTS[0]).unlink(missing_ok=True)
        raise
    return f"Wrote the workflow to {folder}. Run `snakemake --cores all` there.\n"
