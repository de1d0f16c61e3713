"""The flags that commands share, and the one way a result or a refusal reaches the user."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer

from onesun.cli.vocabulary import READING, shared

if TYPE_CHECKING:
    from onesun.core.arrays import Floats
    from onesun.jobs.result import Result


def text(help: str, metavar: str, panel: str | None = None, *, names: str = "") -> Any:
    """Declare an option that takes one text. `names` is the preferred one, and then any others."""
    return typer.Option(
        *names.split(), help=help, metavar=metavar, rich_help_panel=panel, show_default=False
    )


def override(help: str, metavar: str) -> Any:
    return text(help, metavar, READING)


Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of tables.")]
Outputs = Annotated[
    list[str] | None,
    typer.Option(
        "-o",
        "--output",
        metavar="FILE",
        help="Also write a report (.html, .pdf, .md), table (.csv, .xlsx, .parquet), "
        "object (.json) or plot (.png, .svg). Repeatable.",
    ),
]
Record = Annotated[str | None, text("Add the result to this cell record.", "FILE")]
Encoding = Annotated[str | None, override("Text encoding, such as cp1252.", "NAME")]
Separator = Annotated[str | None, override("tab, comma, semicolon, spaces or a character.", "NAME")]
Decimal = Annotated[str | None, override("Decimal mark: point or comma.", "NAME")]
Heading = Annotated[str | None, override("Its heading or number.", "COLUMN")]
HeadingOrNone = Annotated[str | None, override("Its heading or number. Or: none.", "COLUMN")]
Name = Annotated[str | None, shared("name")]
Area = Annotated[str | None, shared("area")]
Irradiance = Annotated[str | None, shared("irradiance")]
Curves = Annotated[
    bool, typer.Option("--curves", help="Make a written table the curves, point by point.")
]
CONDITION = "IRRADIANCE,TEMPERATURE"
_POSSIBLE = {
    "C": (-273.15, 1000.0),
    "deg": (-360.0, 360.0),
    "fraction": (-1.0, 1.0),
    "m2": (0.0, 1e4),
    "nm": (0.0, 1e7),
    "ohm": (0.0, 1e12),
    "V": (-1e5, 1e5),
    "W/m2": (0.0, 1e8),
}


@contextmanager
def refusals() -> Iterator[None]:
    from onesun.core import InputError
    from onesun.report.terminal import printable

    try:
        yield
    except InputError as error:
        print(f"onesun: {printable(str(error))}", file=sys.stderr)
        raise typer.Exit(2) from None


def exact(flag: str, typed: str, unit: str, *, bare: str | None) -> float:
    """Read a flag's quantity into `unit`. An uncertainty is refused, since it would be lost."""
    return possible(flag, _certain(flag, typed, unit, bare), unit)


def _certain(flag: str, typed: str, unit: str, bare: str | None) -> float:
    from onesun.core.errors import InputError, located
    from onesun.core.quantity import parse_quantity

    with located(place=flag):
        quantity = parse_quantity(typed, unit, bare=bare)
        if quantity.standard is not None:
            raise InputError("this flag takes no uncertainty")
    return quantity.value


def possible(flag: str, value: float, unit: str) -> float:
    """Refuse a value that no bench or site has, before it can overflow a model."""
    from onesun.core import InputError

    low, high = _POSSIBLE.get(unit, (-1e18, 1e18))
    if not low <= value <= high or 0 < abs(value) < 1e-18:
        scale, name = (100, " %") if unit == "fraction" else (1, f" {unit}" * (unit != "1"))
        fix = f"Check its unit: the limits are {low * scale:g} and {high * scale:g}{name}"
        fix = "Check its exponent" if low <= value <= high else fix
        raise InputError(f"{value * scale:g}{name} is out of range", place=flag, fix=fix)
    return value


def number(
    flag: str, typed: str | None, unit: str, *, bare: str | None, zero: bool = False
) -> float | None:
    """Read a quantity that must be above zero, or at least zero with `zero`."""
    from onesun.core import InputError

    if typed is None:
        return None
    value = _certain(flag, typed, unit, bare)
    if value < 0 or (value == 0 and not zero):
        raise InputError(f"'{typed}' must be {'at least' if zero else 'above'} zero", place=flag)
    return possible(flag, value, unit)


def share(flag: str, typed: str | None) -> float | None:
    """Read a percentage, of zero or more, as a fraction."""
    return number(f"--{flag}", typed, "fraction", bare=None, zero=True)


def kelvins(flag: str, typed: str | None) -> float | None:
    """Read a difference of temperature, for which C and K are the same."""
    return at_most(
        flag, number(flag, typed and typed.rstrip("°CK "), "1", bare="1", zero=True), 100
    )


def at_most(flag: str, value: float | None, most: float) -> float | None:
    from onesun.core import InputError

    if value is not None and value > most:
        raise InputError(f"{value:g} is out of range", place=flag, fix=f"The most is {most:g}")
    return value


def grid(flag: str, typed: str, unit: str) -> "Floats":
    from onesun.core.errors import located
    from onesun.core.quantity import parse_grid

    with located(place=flag):
        values = parse_grid(typed, unit)
    for end in (values.min(), values.max()):
        possible(flag, float(end), unit)
    return values


def condition(flag: str, typed: str, *, dark: bool = False) -> tuple[float, float]:
    """Read an irradiance and a temperature. Only with `dark` may the irradiance be zero."""
    from onesun.core import InputError

    parts = typed.split(",")
    if len(parts) != 2:
        raise InputError(f"'{typed}' is not {CONDITION}", place=flag, fix="Write it like 800,45")
    irradiance = number(flag, parts[0], "W/m2", bare="W/m2", zero=dark)
    return irradiance or 0.0, exact(flag, parts[1], "C", bare="C")


def deliver(
    result: "Result", as_json: bool, outputs: Sequence[str] | None, record: str | None = None
) -> None:
    """Write the files, then print. A batch with failures ends with exit status 1."""
    from onesun.files.output import json_text
    from onesun.report.terminal import printable, show

    result.save(*outputs or (), record=record)
    if as_json:
        sys.stdout.write(json_text(result.data))
    else:
        show(result.report)
        for path in filter(None, (*(outputs or ()), record)):
            print(f"Wrote {printable(path)}")
    for failure in result.data.get("failures", ()):
        print(f"onesun: {printable(failure['message'])}", file=sys.stderr)
    if result.failed:
        raise typer.Exit(1)
