"""A model's names as Dynare can take them: in ASCII, distinct, and none of its keywords."""

import functools
import re
from collections.abc import Collection
from pathlib import Path

from macrorisk.model.declaration import Model
from macrorisk.model.dynare.keywords import STATEMENTS
from macrorisk.model.expectations import expected_form


def dynare_names(model: Model) -> dict[str, str]:
    """The name in the ``.mod`` file of each variable, shock symbol, parameter and constant.

    A letter outside ASCII becomes its code, as in ``u3c0`` for π. One in logs gets the prefix ``log_``.
    """
    own = [*model.declared_names, *model.shocks.values(), *expected_form(model).auxiliaries]
    names: dict[str, str] = {}
    for name in own:
        written = re.sub(r"[^A-Za-z0-9_]", lambda letter: f"u{ord(letter[0]):x}", name)
        written = f"aux{written}" if written.startswith("_") else written
        written = f"log_{written}" if name in model.logs else written
        names[name] = free_name(written, {*own} - {name} | {*names.values()})
    return names


def free_name(wanted: str, taken: Collection[str]) -> str:
    """``wanted``, with as many underscores after it as make it neither reserved nor ``taken``."""
    while wanted.lower() in _reserved() or wanted in taken:
        wanted += "_"
    return wanted


@functools.cache
def _reserved() -> frozenset[str]:
    text = Path(__file__).with_name("reserved.txt").read_text(encoding="ascii")
    return frozenset(re.sub(r"#.*", "", text).split()) | STATEMENTS
