"""The flags that the calibration commands share, and how their texts are read."""

from typing import TYPE_CHECKING, Annotated, Any

from onesun.cli import sky_flags
from onesun.cli.common import at_most, exact, number, possible, share, text
from onesun.cli.vocabulary import PLACE, READING, UNCERTAINTIES, shared

if TYPE_CHECKING:
    from onesun.core import Uncertain
    from onesun.files import Format
    from onesun.files.sun_log import Place
    from onesun.jobs import SpectralFile
    from onesun.jobs.cell_conditions import CellConditions

_CELL = "The cell"
# The share of a value that is assumed as its standard uncertainty, if it is typed without one.
_USUAL = {"alpha": 0.3, "beta": 0.1, "shunt": 0.001, "water": 0.2, "window": 0.004}

Name = Annotated[str | None, shared("name", panel=_CELL)]
Response = Annotated[str | None, shared("response", panel=_CELL)]
Alpha = Annotated[str | None, shared("alpha", panel=_CELL)]
Temperature = Annotated[str | None, shared("temperature", "If the log has none.", _CELL)]
Shunt = Annotated[str | None, shared("shunt", panel=_CELL)]
ShuntAlpha = Annotated[str | None, text("The shunt's, like 20ppm/K.", "COEFFICIENT", _CELL)]
ShuntTemperature = Annotated[str | None, text("If the log has none.", "TEMPERATURE", _CELL)]
Meter = Annotated[
    str | None,
    text(
        "Standard uncertainty of the signal. Default: 0.1%.",
        "PERCENT",
        UNCERTAINTIES,
        names="--signal-uncertainty --meter",
    ),
]
Window = Annotated[str | None, text("A window's transmittance, like '0.8907 ± 0.4%'.", "SHARE")]
Day = Annotated[str | None, shared("day", "If the log has no dates.", PLACE)]
Signal = Annotated[str | None, shared("signal", panel=READING)]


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
        found = parse_quantity(sky_flags.spelled(flag, typed), unit, bare=bare)
        possible(f"--{flag}", found.value, unit)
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


def format_of(typed: dict[str, Any]) -> "Format":
    from onesun.files import Format

    return Format(**{key: typed[key] for key in ("encoding", "separator", "decimal")})


def spectral(
    typed: dict[str, Any], flag: str, unit: str = "response_unit"
) -> "SpectralFile | None":
    """Return the file that a flag names. The unit flags serve only files that state none."""
    from onesun.files import SpectralHints
    from onesun.jobs import SpectralFile

    hints = SpectralHints(
        wavelength_unit=typed["wavelength_unit"], unit=typed[unit], only_if_unstated=True
    )
    return typed[flag] and SpectralFile(typed[flag], hints)


def place(typed: dict[str, Any]) -> "Place":
    from onesun.files.sun_log import Place

    day = number("--day", typed.get("day"), "1", bare="1")
    return Place(
        latitude_deg=sky_flags.coordinate("latitude", typed.get("latitude")),
        longitude_deg=sky_flags.coordinate("longitude", typed.get("longitude")),
        altitude_m=sky_flags.value("altitude", typed.get("altitude"), "m"),
        pressure_pa=sky_flags.value("pressure", typed.get("pressure"), "Pa"),
        day=at_most("--day", day, 367),
        pressure_column=typed.get("pressure_column"),
        altitude_column=typed.get("altitude_column"),
        zone=typed["zone"],
        day_first=typed["day_first"],
    )


def cell(typed: dict[str, Any]) -> "CellConditions":
    from onesun.jobs.cell_conditions import CellConditions

    return CellConditions(
        name=typed.get("name"),
        alpha_per_k=uncertain("alpha", typed["alpha"], "1/K", bare=None),
        temperature_c=sky_flags.value("temperature", typed.get("temperature"), "C"),
        temperature_column=typed["temperature_column"],
        shunt_ohm=uncertain("shunt", typed.get("shunt"), "ohm", bare="ohm"),
        shunt_per_k=uncertain("shunt-alpha", typed.get("shunt_alpha"), "1/K", bare=None, usual=0.3),
        shunt_temperature_c=sky_flags.value(
            "shunt-temperature", typed.get("shunt_temperature"), "C"
        ),
        meter=share("signal-uncertainty", typed.get("meter")),
    )
