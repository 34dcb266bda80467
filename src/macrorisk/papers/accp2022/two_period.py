"""The firm of equation (17), which sets two prices before it learns the second period's price level."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import root

from macrorisk.errors import NoEquilibriumError
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score


@dataclass(frozen=True)
class Firm:
    """The price level is one today, and ``1 + spread`` or ``1 - spread`` next period."""

    spread: float
    theta: float
    phi_P: float
    beta: float

    def profit(self, today: ArrayLike, tomorrow: ArrayLike) -> np.ndarray:
        today, tomorrow = np.asarray(today), np.asarray(tomorrow)
        later = sum(self._margin(tomorrow / (1 + move)) for move in (self.spread, -self.spread)) / 2
        later -= self.phi_P / 2 * (tomorrow / today - 1) ** 2
        return np.asarray(self._margin(today) - self.phi_P / 2 * (today - 1) ** 2 + self.beta * later)

    def best_prices(self) -> np.ndarray:
        """Solve the first-order conditions, whose derivatives are taken by complex steps."""
        steps = 1e-20j * np.eye(2)
        found = root(
            lambda prices: self.profit(*(prices[:, None] + steps)).imag * 1e20, [1.0, 1.0], method="lm"
        )
        if not np.abs(found.fun).max() < 1e-8:
            raise NoEquilibriumError(f"No optimal prices were found for {self}.")
        return np.asarray(found.x)

    def _margin(self, relative_price: np.ndarray) -> np.ndarray:
        return np.asarray((relative_price - 1 + 1 / self.theta) * relative_price**-self.theta)


def figure6(theta: float, phi_P: float, beta: float, spreads: Sequence[float]) -> Figure:
    firms = [Firm(spread, theta, phi_P, beta) for spread in sorted(spreads)]
    best = np.array([firm.best_prices() for firm in firms])
    reach = 1.6 * max(np.abs(best - 1).max(), 1e-4)
    prices = 1 + reach * np.linspace(-0.6, 1.2, 91)
    figure, (left, right) = style.panels(1, 2)
    records = []
    for number, (firm, optimum) in enumerate(zip(firms, best, strict=True)):
        loss = 100 * (firm.profit(prices, optimum[1]) / firm.profit(*optimum) - 1)
        records.append(
            pd.DataFrame({"spread": firm.spread, "today": prices, "tomorrow": optimum[1], "loss": loss})
        )
        left.plot(prices, loss, label=f"$\\sigma = {firm.spread:g}$", **style.line(number))
        for axes, height in ((left, 0.0), (right, optimum[1])):
            axes.plot(optimum[0], height, "o", color=style.line(number)["color"], markersize=4.5)
    surface = 100 * (firms[-1].profit(*np.meshgrid(prices, prices)) / firms[-1].profit(*best[-1]) - 1)
    levels = surface.min() * np.array([0.5, 0.2, 0.08, 0.025, 0.005])
    right.contour(prices, prices, surface, levels, colors="0.55", linewidths=0.7, linestyles="-")
    left.set(
        title="Profit, at the best future price", xlabel="Current price", ylabel="Percent from the maximum"
    )
    right.set(
        title=f"Contours of profit for $\\sigma = {firms[-1].spread:g}$",
        xlabel="Current price",
        ylabel="Future price",
    )
    for axes in (left, right):
        axes.locator_params(nbins=4)
    style.legend(figure)
    flexible, impatient = replace(firms[-1], phi_P=0.0), replace(firms[-1], beta=0.9 * firms[-1].beta)
    findings = {
        "uncertainty about the price level makes a two-period firm set both of its prices higher": (
            best[-1] > 1
        ).all(),
        "a two-period firm's upward pricing bias grows with uncertainty": (np.diff(best, axis=0) > 0).all(),
        "a two-period firm's upward pricing bias grows with the discount factor": (
            best[-1] > impatient.best_prices()
        ).all(),
        "without adjustment costs, uncertainty leaves a two-period firm's current price unchanged": abs(
            flexible.best_prices()[0] - 1
        )
        < 1e-7,
    }
    notes = "Next period's price level is 1 ± σ with equal probability. Dots mark the best prices for each σ."
    scores = [Score(item, bool(holds)) for item, holds in findings.items()]
    return Figure(figure, pd.concat(records, ignore_index=True), notes, scores)
