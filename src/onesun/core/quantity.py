"""Quantities as people type them: `16mm2`, `135.6 ± 1.2 mA (k=2)`, `4 cm2 +- 0.2 %`."""

import math
import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from onesun.core.arrays import Floats
from onesun.core.errors import InputError
from onesun.core.units import Unit, unit

_NUMBER = re.compile(r"\s*([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.S)
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_PLUS_MINUS = re.compile(r"±|\+/?-")
_COVERAGE = re.compile(r"[(,]?\s*\bk\s*=\s*(\d+(?:[.,]\d+)?)\s*\)?\s*$", re.I)
_BRACKETED = re.compile(r"\((.*)\)\s*([^()]*)")
# Labs write milli in capitals, as in MA and MW/CM2. In watts and in fields it could well be mega.
_MEGA = re.compile(r"(?<![A-Za-z])M(?:[Ww](?!\W*(?i:(?:per\W*|sq\W*)*cm))|V\W*(?i:[cm]?m)\b)")
_MAX_LENGTH = 200
_MOST_STEPS = 10_000_000


@dataclass(frozen=True)
class Quantity:
    """A typed value and its standard uncertainty, both in `unit`."""

    value: float
    standard: float | None
    unit: str


def parse_quantity(text: str | float, *units: str, bare: str | None = None) -> Quantity:
    """Read `text` into the first of `units` that fits it.

    A number without a unit is in `bare`, and is refused where there is none.
    """
    if len(str(text)) > _MAX_LENGTH:
        raise InputError(f"'{str(text)[:20]}...' is too long to be a quantity")
    rest = unicodedata.normalize("NFKC", str(text).replace("º", "°")).replace("−", "-").strip()
    rest, k = re.sub(r"^(±|\+/?-)\s*", "", rest) if units == ("fraction",) else rest, 1.0
    if coverage := _COVERAGE.search(rest):
        k, rest = float(coverage[1].replace(",", ".")), rest[: coverage.start()].strip()
    if bracketed := _BRACKETED.fullmatch(rest):
        rest = f"{bracketed[1]} {bracketed[2]}"
    usual = _shown(bare or units[0])
    parts = _PLUS_MINUS.split(rest, maxsplit=1)
    (value, value_unit), *spreads = [_split(part, text, usual) for part in parts]
    if coverage and (not spreads or k < 1):
        raise InputError(f"in '{text}', k must follow an uncertainty and be at least 1")

    spread_unit = spreads[0][1] if spreads else ""
    relative = spread_unit == "%" and value_unit != "%" and bool(value_unit or "%" not in units)
    given = _unit_of(value_unit or ("" if relative else spread_unit), text, units, bare)
    target = next(name for name in units if given.like(name))
    standard = None
    if spreads:
        spread = spreads[0][0]
        if spread < 0:
            raise InputError(f"the uncertainty in '{text}' is negative")
        if relative:
            standard = abs(value) * spread / 100 * given.scale_to(target) / k
        else:
            own = unit(spread_unit, target) if spread_unit else given
            standard = spread * own.scale_to(target) / k
    return Quantity(given.convert(value, target), standard, target)


def parse_grid(text: str, target: str) -> Floats:
    """Read `START:STOP:COUNT` or a comma list, or several of these parted by semicolons.

    Each value may carry a unit; bare is `target`.
    """
    if ";" in text:
        return np.concatenate([parse_grid(part, target) for part in text.split(";")])
    parts = text.split(":")
    if len(parts) == 1:
        return np.array([parse_quantity(p, target, bare=target).value for p in text.split(",")])
    count = parts[-1].strip()
    if len(parts) != 3 or not (count.isdecimal() and 1 <= int(count[:10]) <= _MOST_STEPS):
        fix = f"Write START:STOP:COUNT, with a COUNT from 1 to {_MOST_STEPS:,}, or a comma list"
        raise InputError(f"'{text}' is not a grid", fix=fix)
    start, stop = (parse_quantity(part, target, bare=target).value for part in parts[:2])
    return np.linspace(start, stop, int(count))


def _shown(name: str) -> str:
    """Return a unit as people type it."""
    return {"fraction": "%", "1/K": "%/K", "1": ""}.get(name, name)


def _split(part: str, text: str | float, usual: str) -> tuple[float, str]:
    match = _NUMBER.fullmatch(part)
    value = float(match[1].replace(",", ".")) if match else math.nan
    if not match or not abs(value) < 1e30:
        raise InputError(f"'{text}' is not a quantity", fix=f"Write it like 4.0 {usual}".strip())
    if _AMBIGUOUS.fullmatch(match[1]):
        raise InputError(
            f"the comma in '{text}' could mark decimals or thousands",
            fix="Write it with a decimal point",
        )
    return value, match[2]


def _unit_of(written: str, text: str | float, units: tuple[str, ...], bare: str | None) -> Unit:
    if _MEGA.search(written):
        raise InputError(f"the M in '{text}' may be milli or mega", fix="Write m, or use k")
    if written:
        return unit(written, *([bare] if bare else units))
    if bare is None:
        usual = " or ".join(map(_shown, units))
        raise InputError(f"'{text}' has no unit", fix=f"Add one, like {usual}")
    return unit(bare)
