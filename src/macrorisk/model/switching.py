"""Markov chains that move a model's volatilities, declared beside its equations.

A volatility that switches is an ordinary named constant of the model, say `sigma` in
`x = rho*x(-1) + sigma*e`. Solvers that know nothing of regimes use its ordinary value. The risk-adjusted
solver replaces it with the value for the regime of the shock's own date:

    Switching(chains={"uncertainty": Chain.two_state("stay_low", "stay_high", sigma=("low", "high"))})

Every entry is a number or an expression in the model's parameters and derived constants.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

from macrorisk.errors import ModelError

Entry = str | float


@dataclass(frozen=True)
class Chain:
    """One Markov chain. `transition[i][j]` is the probability of going from regime i to regime j.

    `volatilities` maps each constant that the chain sets to its value in every regime.
    """

    regimes: Sequence[str]
    transition: Sequence[Sequence[Entry]]
    volatilities: Mapping[str, Sequence[Entry]]

    def __post_init__(self) -> None:
        size = len(self.regimes)
        if isinstance(self.regimes, str) or size == 0 or len(set(self.regimes)) != size:
            raise ModelError(f"A chain needs a list of distinct regime names, not {self.regimes!r}.")
        if len(self.transition) != size or any(len(row) != size for row in self.transition):
            raise ModelError(f"A chain with {size} regimes needs a {size} by {size} transition matrix.")
        for name, values in self.volatilities.items():
            if isinstance(values, str) or len(values) != size:
                raise ModelError(f"'{name}' needs one value for each of its chain's {size} regimes.")

    @classmethod
    def two_state(cls, stay_low: Entry, stay_high: Entry, **volatilities: Sequence[Entry]) -> "Chain":
        """A chain with regimes `low` and `high`, from the probability of staying in each."""
        transition = ((stay_low, f"1 - ({stay_low})"), (f"1 - ({stay_high})", stay_high))
        return cls(("low", "high"), transition, volatilities)


@dataclass(frozen=True)
class Switching:
    """Independent chains, and hints for the risk-adjusted solver.

    chains: by name. A chain's name is also the name of the shock that moves it in a simulation.
    wedges: names for groups of equations whose risk terms belong together. The risk term of any other
        equation goes by that equation's name.
    intercepts: constants added to the right-hand side of the named equations after they are linearized,
        such as a policy target set to offset the average effect of risk. They leave the steady state alone.
    """

    chains: Mapping[str, Chain] = field(default_factory=dict)
    wedges: Mapping[str, Sequence[str]] = field(default_factory=dict)
    intercepts: Mapping[str, Entry] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for attribute in ("chains", "wedges", "intercepts"):
            if not isinstance(getattr(self, attribute), Mapping):
                raise ModelError(f"The {attribute} of `switching` must be a dictionary, keyed by name.")
        for name, chain in self.chains.items():
            if not isinstance(chain, Chain):
                raise ModelError(f"The chain '{name}' must be a macrorisk.Chain, not {chain!r}.")
        switched = [name for chain in self.chains.values() for name in chain.volatilities]
        for name in switched:
            if switched.count(name) > 1:
                raise ModelError(f"'{name}' is set by more than one chain.")
        for wedge, equations in self.wedges.items():
            if isinstance(equations, str):
                raise ModelError(f"The wedge '{wedge}' needs a list of equation names, not one string.")
        grouped = [name for equations in self.wedges.values() for name in equations]
        for name in grouped:
            if grouped.count(name) > 1:
                raise ModelError(f"The equation '{name}' belongs to more than one wedge.")

    @property
    def regimes(self) -> list[tuple[int, ...]]:
        """Each joint regime as one index per chain, with the last chain changing fastest."""
        return list(product(*(range(len(chain.regimes)) for chain in self.chains.values())))

    @property
    def regime_names(self) -> list[str]:
        """Names of the joint regimes, such as `low-high`, in the order of `regimes`."""
        names = product(*(chain.regimes for chain in self.chains.values()))
        return ["-".join(parts) or "constant" for parts in names]
