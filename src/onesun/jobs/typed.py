"""Values as people type them, after a flag or into a field of the page.

Each refusal names the flag, whose words are the field's label too.
"""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from onesun.core import Uncertain
    from onesun.files.sun_log import Place
    from onesun.jobs.cell_conditions import CellConditions
    from onesun.lab import LangleySetup

_USUAL = {"alpha": 0.3, "beta": 0.1, "shunt": 0.001, "water": 0.2, "window": 0.004}


def exact(flag: str, typed: str, unit: str, *, bare: str | None) -> float:
    """Read a flag's quantity into `unit`. An uncertainty is refused, since it would be lost."""
    from onesun.core.errors import InputError, located
    from onesun.core.quantity import parse_quantity

    with located(place=flag):
        quantity = parse_quantity(typed, unit, bare=bare)
        if quantity.standard is not None:
            raise InputError("this flag takes no uncertainty")
    return quantity.value


def number(
    flag: str, typed: str | None, unit: str, *, bare: str | None, zero: bool = False
) -> float | None:
    """Read a quantity that must be above zero, or at least zero with `zero`."""
    from onesun.core import InputError

    value = None if typed is None else exact(flag, typed, unit, bare=bare)
    if value is not None and (value < 0 or (value == 0 and not zero)):
        raise InputError(f"'{typed}' must be {'at least' if zero else 'above'} zero", place=flag)
    return value


def share(flag: str, typed: str | None) -> float | None:
    """Read a percentage, of zero or more, as a fraction."""
    return number(f"--{flag}", typed, "fraction", bare=None, zero=True)


def spelled(flag: str, typed: str) -> str:
    """Return a column of ozone or water as the depth of a layer of it, which the parser knows."""
    if flag == "ozone":
        typed = re.sub(r"atm[ _.·-]?cm|cm[ _.·-]?atm", "cm", typed, flags=re.I)
        return re.sub(r"(?<![a-z])(du|dobson( units?)?)\b", " 1e-5m", typed, flags=re.I)
    if flag == "water":
        return re.sub(r"g/cm\^?[2²]", "cm", re.sub(r"kg/m\^?[2²]", "mm", typed))
    return typed


def value(flag: str, typed: str | None, unit: str) -> float | None:
    """Read a flag whose bare number is in `unit`, and which may be of either sign."""
    return None if typed is None else exact(f"--{flag}", spelled(flag, typed), unit, bare=unit)


def coordinate(flag: str, typed: str | None) -> float | None:
    letters = "NS" if flag == "latitude" else "EW"
    match = re.fullmatch(rf"\s*([^-]*?)\s*([{letters}])\s*", typed or "", re.I)
    degrees = value(flag, match[1] if match else typed, "deg")
    return -degrees if degrees and match and match[2].upper() == letters[1] else degrees


def uncertain(
    flag: str, typed: str | None, unit: str, *, bare: str | None, usual: float | None = None
) -> "Uncertain | None":
    """Read a quantity. Without an uncertainty of its own, the `usual` share of it is assumed."""
    from onesun.core import Uncertain
    from onesun.core.errors import located
    from onesun.core.quantity import parse_quantity

    if typed is None:
        return None
    with located(place=f"--{flag}"):
        found = parse_quantity(spelled(flag, typed), unit, bare=bare)
        if found.standard is None:
            usual = _USUAL[flag] if usual is None else usual
            return Uncertain(found.value, usual * abs(found.value), assumed=True)
        return Uncertain(found.value, found.standard)


def pair(flag: str, typed: str | None, unit: str) -> tuple[float, float] | None:
    from onesun.core import InputError

    if typed is None:
        return None
    parts = typed.split(":" if ":" in typed else ",")
    ends = [exact(f"--{flag}", part, unit, bare=unit) for part in parts]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError(f"'{typed}' is not a range", place=f"--{flag}", fix="Write LOW,HIGH")
    return ends[0], ends[1]


def place(typed: Mapping[str, Any]) -> "Place":
    from onesun.files.sun_log import Place

    return Place(
        latitude_deg=coordinate("latitude", typed.get("latitude")),
        longitude_deg=coordinate("longitude", typed.get("longitude")),
        altitude_m=value("altitude", typed.get("altitude"), "m"),
        pressure_pa=value("pressure", typed.get("pressure"), "Pa"),
        day=value("day", typed.get("day"), "1"),
        pressure_column=typed.get("pressure_column"),
        altitude_column=typed.get("altitude_column"),
        zone=typed.get("zone"),
        day_first=typed.get("day_first"),
    )


def cell(typed: Mapping[str, Any]) -> "CellConditions":
    from onesun.jobs.cell_conditions import CellConditions

    return CellConditions(
        name=typed.get("name"),
        alpha_per_k=uncertain("alpha", typed.get("alpha"), "1/K", bare=None),
        temperature_c=value("temperature", typed.get("temperature"), "C"),
        temperature_column=typed.get("temperature_column"),
        shunt_ohm=uncertain("shunt", typed.get("shunt"), "ohm", bare="ohm"),
        shunt_per_k=uncertain("shunt-alpha", typed.get("shunt_alpha"), "1/K", bare=None, usual=0.3),
        shunt_temperature_c=value("shunt-temperature", typed.get("shunt_temperature"), "C"),
        meter=share("signal-uncertainty", typed.get("meter")),
    )


def langley_setup(typed: Mapping[str, Any]) -> "LangleySetup":
    from onesun.core import InputError
    from onesun.lab import LangleySetup
    from onesun.sky import pressure_at_altitude_pa

    ozone, above = typed.get("ozone"), typed.get("ozone_above")
    if ozone and above:
        raise InputError("give --ozone or --ozone-above, not both")
    edge = value("tropopause", typed.get("tropopause"), "m")
    target = value("to-temperature", typed.get("to_temperature"), "C")
    return LangleySetup(
        narrow=bool(typed.get("narrow_band")),
        ozone_atm_cm=uncertain("ozone", ozone or above, "cm", bare="cm", usual=0.05),
        ozone_is_above=bool(above),
        water_cm=uncertain("water", typed.get("water"), "cm", bare="cm"),
        window=uncertain("window", typed.get("window"), "1", bare="1"),
        temperature_c=25.0 if target is None else target,
        air_masses=pair("air-mass-range", typed.get("air_mass_range"), "1"),
        tropopause_pa=None if edge is None else float(pressure_at_altitude_pa(edge)),
    )
