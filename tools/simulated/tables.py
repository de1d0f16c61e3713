"""What every simulated file shares: its label, its layout and its noise."""

import zlib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from onesun.core.arrays import Floats

LABEL = "Simulated from a known truth. This is not a measurement."

Columns = dict[str, Iterable[Any]]


def seeded(name: str) -> np.random.Generator:
    """Return a file's own generator, so that a change to one file leaves the others alone."""
    return np.random.default_rng(zlib.crc32(name.encode()))


def noisy(values: Any, share: float, generator: np.random.Generator) -> Floats:
    return np.asarray(values * generator.normal(1, share, np.shape(values)))


def step(x: Floats, at: float, width: float) -> Floats:
    """Return a smooth edge that is a half at `at`. It rises, or falls if `width` is negative."""
    return np.asarray((1 + np.tanh((x - at) / width / 2)) / 2)


def table(
    columns: Mapping[str, Iterable[Any]],
    *,
    header: Iterable[str] = (),
    digits: int = 5,
    separator: str = ",",
) -> str:
    def spell(cell: Any) -> str:
        return cell if isinstance(cell, str) else f"{cell + 0:.{digits}g}"

    lines = [f"# {line}" for line in (LABEL, *header)] + [separator.join(columns)]
    lines += [separator.join(map(spell, row)) for row in zip(*columns.values(), strict=True)]
    return "\n".join(lines) + "\n"
