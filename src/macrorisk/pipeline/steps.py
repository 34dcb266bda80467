"""What a paper's rules file declares: steps, tables and figures. Each becomes one Snakemake rule."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from macrorisk.errors import InputError, unknown_name

Files = str | Sequence[str]


@dataclass(eq=False)
class Step:
    """One call of ``function(job)``. File names are relative to the paper's results folder."""

    paper: str
    name: str
    function: str
    """``module:function``, in full."""
    settings: dict[str, Any]
    kind: str = "step"
    """``step``, ``table`` or ``figure``."""
    title: str = ""
    output: str | Mapping[str, str] = ""
    """A step's file, or several by name. They may hold ``{wildcards}``."""
    inputs: Mapping[str, Files] = field(default_factory=dict)
    estimates: Mapping[str, Files] = field(default_factory=dict)
    """Further inputs, read only under ``parameters: estimated``."""
    data: Sequence[str] = ()
    """Names in the data catalogue."""
    arguments: Mapping[str, Any] = field(default_factory=dict)
    """Keyword arguments of the function, as JSON values."""
    constraints: Mapping[str, str] = field(default_factory=dict)
    """A regular expression for each wildcard that needs one."""
    estimation: bool = False
    """True for an estimation run. Whatever needs one belongs to ``everything`` and not to ``all``."""
    threads: int = 1
    ranks: int = 1
    memory_mb: int = 2000
    minutes: int = 10

    @property
    def rule(self) -> str:
        return f"{self.paper}_{self.name}".replace("-", "_")

    @property
    def is_exhibit(self) -> bool:
        return self.kind != "step"

    @property
    def results(self) -> dict[str, str]:
        """The files written to the results folder, by name, with the main one first."""
        if self.is_exhibit:
            suffixes = ("csv", "tex", "md") if self.kind == "table" else ("csv",)
            return {suffix: f"{self.name}.{suffix}" for suffix in suffixes}
        return {"main": self.output} if isinstance(self.output, str) else dict(self.output)

    @property
    def stem(self) -> str:
        """Names the step's log and record."""
        return self.name if self.is_exhibit else next(iter(self.results.values()))


@dataclass
class Paper:
    """The handle through which one rules file declares its steps."""

    name: str
    settings: dict[str, Any]
    """The rules file's settings at the chosen scale."""
    citation: str = ""
    title: str = ""
    steps: list[Step] = field(default_factory=list)

    def step(self, name: str, function: str, *, output: str | Mapping[str, str], **options: Any) -> None:
        """Declare an intermediate product. ``options`` are the fields of `Step`."""
        self._declare(name, function, output=output, **options)

    def table(self, name: str, function: str, *, title: str, **options: Any) -> None:
        """Declare an exhibit whose function returns a ``Table``."""
        self._declare(name, function, kind="table", title=title, **options)

    def figure(self, name: str, function: str, *, title: str, **options: Any) -> None:
        """Declare an exhibit whose function returns a ``Figure``."""
        self._declare(name, function, kind="figure", title=title, **options)

    def _declare(
        self, name: str, function: str, settings: Sequence[str] | None = None, **options: Any
    ) -> None:
        keys = self.settings.keys() if settings is None else settings
        for key in keys:
            if key not in self.settings:
                raise InputError(f"{self.name} {name}: {unknown_name('setting', key, self.settings)}")
        if not function.startswith("macrorisk."):
            function = f"macrorisk.papers.{self.name}.{function}"
        self.steps.append(
            Step(self.name, name, function, {key: self.settings[key] for key in keys}, **options)
        )
