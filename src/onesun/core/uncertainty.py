"""Uncertain inputs, and their propagation by the GUM (JCGM 100) and by Monte Carlo (JCGM 101)."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from onesun.core.arrays import Floats, paired
from onesun.core.errors import InputError

Distribution = Literal["normal", "rectangular", "arcsine"]
Model = Callable[[Mapping[str, Any]], Mapping[str, Any]]

COVERAGE = 0.95
SEED = 1975
_HALF_WIDTH_PER_STANDARD = {"rectangular": math.sqrt(3), "arcsine": math.sqrt(2)}


@dataclass(frozen=True)
class Uncertain:
    """An input: its value, its standard uncertainty, and whether that is a default."""

    value: float
    standard: float
    dof: float = math.inf
    distribution: Distribution = "normal"
    assumed: bool = False

    def __post_init__(self) -> None:
        if not (math.isfinite(self.value) and 0 <= self.standard < math.inf and self.dof >= 1):
            raise InputError(
                f"{self.value:g} ± {self.standard:g} is not a finite value with an uncertainty "
                "of zero or more and at least one degree of freedom"
            )

    @classmethod
    def within(
        cls,
        value: float,
        half_width: float,
        *,
        distribution: Literal["rectangular", "arcsine"] = "rectangular",
        dof: float = math.inf,
        assumed: bool = False,
    ) -> "Uncertain":
        """Make an input that is known only to lie within `half_width` of `value`."""
        standard = half_width / _HALF_WIDTH_PER_STANDARD[distribution]
        return cls(value, standard, dof, distribution, assumed)


@dataclass(frozen=True)
class Contribution:
    """One line of a budget: a source's standard uncertainty, in the result's unit."""

    source: str
    contribution: float
    assumed: bool = False


@dataclass(frozen=True)
class Estimate:
    """A result with its standard uncertainty; `k` times that gives about 95 % coverage."""

    value: float
    standard: float
    k: float
    budget: tuple[Contribution, ...]
    dof: float = math.inf

    @property
    def expanded(self) -> float:
        return self.k * self.standard

    def as_input(self) -> Uncertain:
        """Return this as a further step's input, assumed if most of its variance is."""
        guessed = sum(line.contribution**2 for line in self.budget if line.assumed)
        return Uncertain(self.value, self.standard, assumed=guessed > self.standard**2 / 2)

    def scaled(self, factor: float) -> "Estimate":
        """Return the same estimate in another unit."""
        budget = tuple(
            Contribution(line.source, line.contribution * abs(factor), line.assumed)
            for line in self.budget
        )
        return Estimate(self.value * factor, self.standard * abs(factor), self.k, budget, self.dof)


def coverage_factor(dof: float) -> float:
    """Return Student's t for 95 % coverage, but never less than the customary 2."""
    if dof <= 2:
        return 12.706 if dof < 2 else 4.303
    # Fisher's expansion in 1/dof, within 0.2 % from 3 degrees of freedom up, spares `iv` the
    # import of SciPy.
    series = (1.959964, 2.372272, 2.822499, 2.555850, 1.589534)
    return max(2.0, sum(term / dof**power for power, term in enumerate(series)))


def propagate(
    model: Model,
    inputs: Mapping[str, Uncertain],
    *,
    correlations: Mapping[tuple[str, str], float] | None = None,
) -> dict[str, Estimate]:
    """Propagate to first order (JCGM 100, 5.1 and 5.2), with Welch-Satterthwaite's dof.

    `model` maps the inputs' values, by name, to the results, by name. An input that feeds several
    results keeps them correlated, so a ratio should be one of the model's own results.
    """
    from GTC import set_correlation, ureal

    centre = {name: item.value for name, item in inputs.items()}
    nominal = model(centre)
    correlated = {name for pair in correlations or {} for name in pair}
    errors = {
        name: ureal(0.0, 1.0, item.dof, independent=name not in correlated)
        for name, item in inputs.items()
    }
    for (first, second), r in (correlations or {}).items():
        if not -1 <= r <= 1 or math.isfinite(min(inputs[first].dof, inputs[second].dof)):
            raise InputError(
                f"the correlation of {first} and {second} must lie in -1 to 1, "
                "and both need infinite degrees of freedom"
            )
        set_correlation(r, errors[first], errors[second])

    effects: dict[str, dict[str, float]] = {key: {} for key in nominal}
    for name, item in inputs.items():
        if item.standard > 0:
            step = item.standard / 16
            high = model(centre | {name: item.value + step})
            low = model(centre | {name: item.value - step})
            for key, value in nominal.items():
                change = float(high[key] - low[key])
                # A change at the level of rounding is a source that cancels.
                effects[key][name] = change * 8 if abs(change) > 1e-12 * abs(value) else 0.0

    results = {}
    for key, effect in effects.items():
        # GTC squares and squares again, so it gets numbers near 1 whatever their unit.
        size = max(map(abs, effect.values()), default=0.0)
        standard, dof = 0.0, math.inf
        if size:
            total: Any = sum(errors[name] * (part / size) for name, part in effect.items())
            standard, dof = total.u * size, total.df
        budget = _ranked(
            [Contribution(name, abs(part), inputs[name].assumed) for name, part in effect.items()]
        )
        results[key] = Estimate(float(nominal[key]), standard, coverage_factor(dof), budget, dof)
    return results


def _ranked(lines: list[Contribution]) -> tuple[Contribution, ...]:
    return tuple(sorted(lines, key=lambda line: -line.contribution))


@dataclass(frozen=True)
class Sampled:
    """A Monte Carlo result: mean, standard deviation and the shortest 95 % interval."""

    value: float
    standard: float
    low: float
    high: float


def monte_carlo(
    model: Model, inputs: Mapping[str, Uncertain], *, draws: int = 200_000, seed: int = SEED
) -> dict[str, Sampled]:
    """Propagate whole distributions of independent inputs (JCGM 101). `model` gets arrays."""
    if draws < 100:
        raise InputError(f"{draws} draws are too few for a 95 % interval")
    generator = np.random.default_rng(seed)
    samples = {name: _draw(item, generator, draws) for name, item in inputs.items()}
    results = {}
    for key, values in model(samples).items():
        ordered = np.sort(values)
        held = round(COVERAGE * draws)
        start = int(np.argmin(ordered[held:] - ordered[:-held]))
        mean, standard = float(ordered.mean()), float(ordered.std(ddof=1))
        results[key] = Sampled(mean, standard, float(ordered[start]), float(ordered[start + held]))
    return results


def _draw(item: Uncertain, generator: np.random.Generator, draws: int) -> Floats:
    if item.distribution == "normal":
        return item.value + item.standard * generator.standard_normal(draws)
    spread = generator.uniform(-1, 1, draws)
    if item.distribution == "arcsine":
        spread = np.sin(np.pi * spread)
    return item.value + item.standard * _HALF_WIDTH_PER_STANDARD[item.distribution] * spread


@dataclass(frozen=True)
class Line:
    """A least-squares straight line whose intercept and slope are correlated."""

    intercept: Uncertain
    slope: Uncertain
    correlation: float
    residual_sum_of_squares: float

    def at(self, x: float) -> Uncertain:
        """Return the line's value at `x`, with the uncertainty of the fit."""
        a, b = self.intercept.standard, self.slope.standard * x
        standard = math.sqrt(max(a * a + b * b + 2 * self.correlation * a * b, 0.0))
        return Uncertain(self.intercept.value + self.slope.value * x, standard, self.slope.dof)


def fit_line(x: ArrayLike, y: ArrayLike) -> Line:
    """Fit a straight line by ordinary least squares (JCGM 100, H.3)."""
    from GTC import get_correlation, type_a

    xs, ys = paired(x, y, "x and y")
    if len(xs) < 3 or not np.isfinite(xs + ys).all() or np.ptp(xs) == 0:
        raise InputError("a line with an uncertainty needs three finite points, not all at one x")
    fit = type_a.line_fit(xs.tolist(), ys.tolist())
    a, b = fit.a_b
    return Line(
        Uncertain(a.x, a.u, len(xs) - 2),
        Uncertain(b.x, b.u, len(xs) - 2),
        float(get_correlation(a, b)),
        float(fit.ssr),
    )


def stated_or(stated: float | None, default: float, *, about: float = 0.0) -> Uncertain:
    """Return an error about a value: of the stated size, or else of the default, as assumed."""
    return Uncertain(about, default if stated is None else stated, assumed=stated is None)
