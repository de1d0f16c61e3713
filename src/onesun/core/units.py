"""Units as labs spell them: `mA/cm²`, `mAcm-2`, `uW/(cm2 nm)`, `W_per_m2_nm`, `Ohmcm2`."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache

from onesun.core.constants import AVOGADRO, ONE_SUN_W_M2, ZERO_CELSIUS_K
from onesun.core.errors import InputError

Dimension = tuple[tuple[str, int], ...]

_AMPERE, _VOLT, _WATT, _OHM = {"A": 1}, {"V": 1}, {"A": 1, "V": 1}, {"A": -1, "V": 1}
_METRE, _KELVIN, _SECOND, _PASCAL = {"m": 1}, {"K": 1}, {"s": 1}, {"Pa": 1}
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "c": 1e-2, "k": 1e3, "M": 1e6}
_MAX_LENGTH = 48


def _prefixed(
    symbol: str, prefixes: str, dimension: dict[str, int]
) -> dict[str, tuple[float, dict[str, int]]]:
    return {symbol: (1.0, dimension)} | {p + symbol: (_PREFIXES[p], dimension) for p in prefixes}


# Where two symbols differ only in case, the earlier one is meant when the case is wrong.
_SYMBOLS: dict[str, tuple[float, dict[str, int]]] = {
    **{"Pa": (1.0, _PASCAL), "hPa": (100.0, _PASCAL), "kPa": (1e3, _PASCAL)},
    **{"mbar": (100.0, _PASCAL), "mb": (100.0, _PASCAL), "bar": (1e5, _PASCAL)},
    **{"atm": (101325.0, _PASCAL), "mmHg": (133.322, _PASCAL), "inHg": (3386.39, _PASCAL)},
    **_prefixed("A", "pnum", _AMPERE),
    **_prefixed("V", "umk", _VOLT),
    **_prefixed("W", "numk", _WATT),
    **_prefixed("ohm", "mkM", _OHM),
    **_prefixed("m", "numck", _METRE),
    **_prefixed("s", "um", _SECOND),
    **{"Å": (1e-10, _METRE), "ft": (0.3048, _METRE), "inch": (0.0254, _METRE)},
    **{"kft": (304.8, _METRE), "psia": (6894.757, _PASCAL), "psi": (6894.757, _PASCAL)},
    **{"min": (60.0, _SECOND), "h": (3600.0, _SECOND)},
    **{"K": (1.0, _KELVIN), "C": (1.0, _KELVIN), "F": (5 / 9, _KELVIN)},
    **{"deg": (1.0, {"deg": 1}), "rad": (180 / math.pi, {"deg": 1})},
    **{"eV": (1.0, {"eV": 1}), "meV": (1e-3, {"eV": 1})},
    **{"photon": (1.0, {"photon": 1}), "umol": (AVOGADRO * 1e-6, {"photon": 1})},
    **{"%": (0.01, {}), "ppm": (1e-6, {}), "fraction": (1.0, {})},
    "lx": (1.0, {"lx": 1}),
    "lypm": (41_840 / 60, {**_WATT, "m": -2}),
    "sun": (ONE_SUN_W_M2, {**_WATT, "m": -2}),
}
_ANY_CASE = {symbol.lower(): symbol for symbol in reversed(_SYMBOLS)}
_ZERO_K = {"C": ZERO_CELSIUS_K, "F": ZERO_CELSIUS_K - 32 * 5 / 9}

_SPELLINGS = [
    (re.compile(pattern, re.I), symbol)
    for pattern, symbol in [
        (r"\\\+\((-?\d)\)", r"\1"),  # Origin's superscript
        (r"(?<=V)\s+vs\b.*|(?:(?<=V)|(?<=volt )|(?<=amp ))DC$", ""),
        (r"\\g\(m\)|\\mu\s*|μ|micro(?=[avwm])", "u"),
        (r"[\^${}]|\*\*", ""),
        (r"^([munpk]) (?=[AVW])", r"\1"),
        (r"^c m\b", "cm"),
        (r"^n m$", "nm"),
        (r"[_ ]per[_ ]|^per ", "/"),
        (r"^(ly|langleys?|cal/cm2)/min$", "lypm"),
        (r"(?<=W)[ -]?hrs?\b", "h"),
        (r"milli", "m"),
        (r"nano", "n"),
        (r"kilo", "k"),
        (r"centi(?=m)", "c"),
        (r"amp(ere)?s?", "A"),
        (r"volts?", "V"),
        (r"watts?", "W"),
        (r"microns?", "um"),
        (r"met(er|re)s?", "m"),
        (r"angstr[oö]e?ms?", "Å"),
        (r"ohms?|Ω", "ohm"),
        (r"(°|o(?=[CF]\b)|deg(rees?)?\.?)[ _]?(?=[CFK])", ""),
        (r"celsius", "C"),
        (r"kelvin", "K"),
        (r"°|degrees?", "deg"),
        (r"per ?cent|pct\.?", "%"),
        (r"\bsec(ond)?s?\b", "s"),
        (r"\bfeet\b", "ft"),
        (r"\bin(?=2)", "inch"),
        (r"photons|^#(?=/)", "photon"),
        (r"suns", "sun"),
        (r"\blux\b", "lx"),
        (r"sq\.? ?in(ch)?\b", "inch2"),
        (r"sq\.? ?([cm]?m)", r"\g<1>2"),
        (r"^1(?=/)", ""),
    ]
]
_CYRILLIC = [("мк", "u"), ("Вт", "W"), *zip("АВмнс", "AVmnc", strict=True)]
_POWER_OF_TEN = re.compile(r"[x×*]? ?(?:10(?:\^|(?=-))|1[eE])([-+]?\d\d?) ?(?=[^\W\d])")
_FACTOR = re.compile(
    r"([ ./*·⋅()_-]*?)(" + "|".join(sorted(_SYMBOLS, key=len, reverse=True)) + r")(-?[1-3])?", re.I
)


@dataclass(frozen=True)
class Unit:
    """A unit: how it was written, its size in SI and its dimension."""

    text: str = field(compare=False)
    factor: float
    dimension: Dimension
    zero_k: float = 0.0

    def like(self, other: str) -> bool:
        """Say whether this unit measures the same kind of thing as `other`."""
        return self.dimension == unit(other).dimension

    def scale_to(self, other: str) -> float:
        """Return what a difference in this unit is multiplied by to be in `other`."""
        if not self.like(other):
            raise InputError(f"'{self.text}' cannot be converted to {other}")
        return float(f"{self.factor / unit(other).factor:.14g}")

    def convert(self, value: float, other: str) -> float:
        """Return `value` in `other`, moving the zero of a temperature scale as well."""
        target = unit(other)
        return value * self.scale_to(other) + (self.zero_k - target.zero_k) / target.factor


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    """Return the unit that `text` spells, or None.

    Everything after a slash divides, as labs mean it: `W/m2 nm` is per square metre per nanometre.
    """
    if len(text) > _MAX_LENGTH or ":" in text or "=" in text:
        return None
    rest = unicodedata.normalize("NFKC", text.replace("º", "°")).strip()
    rest = rest.replace("−", "-").replace("–", "-")
    factor = 1.0
    if power_of_ten := _POWER_OF_TEN.match(rest):
        factor, rest = 10.0 ** int(power_of_ten[1]), rest[power_of_ten.end() :]
    for letters, symbol in _CYRILLIC:
        rest = rest.replace(letters, symbol)
    for pattern, symbol in _SPELLINGS:
        rest = pattern.sub(symbol, rest)
    rest = rest.rstrip(") .")
    if rest == "1":
        return Unit(text.strip(), 1.0, ())
    below, position, symbols = False, 0, list[str]()
    powers: dict[str, int] = {}
    while position < len(rest):
        match = _FACTOR.match(rest, position)
        if not match or match[2].lower() not in _ANY_CASE:
            return None
        symbol = match[2] if match[2] in _SYMBOLS else _ANY_CASE[match[2].lower()]
        size, dimension = _SYMBOLS[symbol]
        power = int(match[3] or 1)
        if match[3] and power > 0 and not below and (power == 1 or dimension is not _METRE):
            return None  # V1 and A2 number a channel or a sample
        # Amperes or watts times an area mean nothing, so `mAcm2` has lost its slash.
        lost_slash = dimension is _METRE and power == 2 and powers.get("A") == 1
        below = below or lost_slash or (bool(symbols) and "_" in match[1]) or "/" in match[1]
        power = -abs(power) if below else power
        factor *= size**power
        for base, count in dimension.items():
            powers[base] = powers.get(base, 0) + count * power
        symbols.append(symbol)
        position = match.end()
    if not symbols or rest == "AV":  # AV is an anode's voltage
        return None
    per_band = {"nm", "um", "eV"} & set(symbols)
    if per_band and powers.get("s") == -1 and set(powers) <= {"m", "s", "eV"}:
        powers["photon"] = 1  # a flux in cm-2 s-1 nm-1 leaves unsaid what it counts
    zero_k = _ZERO_K.get(symbols[0], 0.0) if powers == _KELVIN else 0.0
    return Unit(text.strip(), factor, tuple(sorted(p for p in powers.items() if p[1])), zero_k)


def unit(text: str, *like: str) -> Unit:
    """Return the unit that `text` spells; refuse it unless it is like one of `like`."""
    found = parse_unit(text)
    if found is None or (like and not any(found.like(other) for other in like)):
        fix = f"Use a unit like {' or '.join(like)}" if like else ""
        raise InputError(f"'{text}' is not a unit that fits here", fix=fix)
    return found
