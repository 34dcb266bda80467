"""Writing a page from a template, with all text escaped."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import jinja2

from macrorisk.storage import atomic_write

TEMPLATES = Path(__file__).with_name("templates")


def write_page(
    template: Path, path: Path, filters: Mapping[str, Callable[..., Any]] | None = None, **values: Any
) -> None:
    """The ``template`` may use the shared ``style.css`` and ``table.html``."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([template.parent, TEMPLATES]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(filters or {})
    page = environment.get_template(template.name).render(**values)
    with atomic_write(path) as temporary:
        temporary.write_text(page, encoding="utf-8")
