"""What a model file says beside the model: its commands, labels and data. ``model.source`` holds it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

WIDE_VARIANCE = 10.0  # Of Dynare's lik_init=2, after Harvey and Phillips (1979).
_SOLVERS = {1: "linear", 2: "second-order", 3: "third-order"}


class Place(NamedTuple):
    """A line of a file, counted from 1."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}"


class Command(NamedTuple):
    """One of Dynare's commands. Options are in lower case, with their values as text and "" for a flag."""

    name: str
    options: Mapping[str, str]
    variables: tuple[str, ...]
    place: Place


class WrittenEquation(NamedTuple):
    """An equation in the file's own words, after macros. OccBin's versions of one share their ``label``."""

    label: str
    text: str
    tags: Mapping[str, str]


class Simulation(NamedTuple):
    """The first ``stoch_simul``, with Dynare's defaults. Empty ``variables`` or ``shocks`` stand for all."""

    order: int
    irf: int
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    pruning: bool
    nar: int
    periods: int
    options: Mapping[str, str]

    @property
    def solver(self) -> str:
        """The solver of that order, or of the highest that there is."""
        return _SOLVERS.get(self.order, "fourth-order")


class Estimated(NamedTuple):
    """A line of ``estimated_params``, for the parameter ``name``. A field that was left empty is None."""

    name: str
    place: Place
    shape: str | None = None
    mean: float | None = None
    sd: float | None = None
    third: float | None = None
    fourth: float | None = None
    initial: float | None = None
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True)
class Estimation:
    """What the file says about data.

    Attributes:
        parameters: Those to estimate, in the order of Dynare's mode files.
        values: The parameters that differ from the model's own when the file estimates, before any mode file.
        mode_file, datafile: As the file names them, from its folder, possibly without an extension.
        mode_names: The names under which a mode file may list each parameter.
        sheet, cells: The part of a workbook that holds the data.
        first_obs, last_obs: Rows of the data, from 1, or dates.
        nobs: The number of rows from ``first_obs`` on.
        columns: The column of each observable that has another name there.
        take_logs: Whether the observables are the logs of their columns.
        refusal: Why no likelihood can be computed as the file asks, if that is so.
    """

    parameters: tuple[Estimated, ...] = ()
    values: Mapping[str, float] = field(default_factory=dict)
    mode_file: Path | None = None
    mode_names: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    datafile: Path | None = None
    sheet: str | None = None
    cells: str | None = None
    first_obs: int | str = 1
    last_obs: int | str | None = None
    nobs: int | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    take_logs: bool = False
    refusal: str | None = None


@dataclass(frozen=True)
class ModelFile:
    """The record of a ``.mod`` file.

    Attributes:
        path: As it was given.
        commands: All of Dynare's commands in it, in order.
        passed_over: What it has that is not carried out, each with its place.
        long_names, tex_names: Labels, by name.
        equations: As written.
        simulation: Its first ``stoch_simul``.
        surprises: OccBin's first ``shocks(surprise)``: a quarter from 1, a shock and a value in its units.
        estimation: If it has observables or parameters to estimate.
        computed_from: For each parameter that the file computes from others, those others.
    """

    path: Path
    commands: tuple[Command, ...] = ()
    passed_over: tuple[str, ...] = ()
    long_names: Mapping[str, str] = field(default_factory=dict)
    tex_names: Mapping[str, str] = field(default_factory=dict)
    equations: tuple[WrittenEquation, ...] = ()
    simulation: Simulation | None = None
    surprises: tuple[tuple[int, str, float], ...] = ()
    estimation: Estimation | None = None
    computed_from: Mapping[str, frozenset[str]] = field(default_factory=dict)
