"""The command that describes, accepts and matches a lot of cells."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from onesun.cli import campaign_flags as flags
from onesun.cli.common import (
    Decimal,
    Encoding,
    Heading,
    Json,
    Outputs,
    Separator,
    deliver,
    exact,
    number,
    override,
    refusals,
    share,
    text,
)
from onesun.cli.vocabulary import shared

if TYPE_CHECKING:
    from onesun.cell.lot import Limit, Specification

_ACCEPT, _MATCH = "Accept", "Match"
_QUANTITIES = {
    "isc": ("isc_a", "A"),
    "voc": ("voc_v", "V"),
    "imp": ("imp_a", "A"),
    "vmp": ("vmp_v", "V"),
    "pmax": ("pmax_w", "W"),
    "ff": ("ff", "fraction"),
    "efficiency": ("efficiency", "fraction"),
}


def _count(help: str, least: int) -> Any:
    return typer.Option(min=least, metavar="N", help=help, rich_help_panel=_MATCH)


def lot(
    files: flags.Paths,
    by: Annotated[
        list[str] | None,
        shared("group-column", "Or: none. Repeatable. Default: lot and conditions.", also="--by"),
    ] = None,
    id: Annotated[str | None, shared("name-column", also="--id")] = None,
    reference: Annotated[
        str | None,
        shared("relative-to", "A group: each cell is divided by itself in it.", also="--reference"),
    ] = None,
    conditions: flags.Conditions = None,
    area: flags.Area = None,
    spec: Annotated[str | None, text("ross-2ohm or ross-10ohm.", "NAME", _ACCEPT)] = None,
    limit: Annotated[
        list[str] | None,
        text(
            "Like efficiency=18%:. Or pmax=28mW:, or for the current at a voltage "
            "485mV=120mA:130mA. Repeatable.",
            "WHAT=LOW:HIGH",
            _ACCEPT,
        ),
    ] = None,
    uncertainty: Annotated[str | None, shared("uncertainty", "Like 0.5%.", _ACCEPT)] = None,
    guard: Annotated[
        str, text("Guard band, in expanded uncertainties; 0 for none. Default: 1.", "N", _ACCEPT)
    ] = "1",
    match: Annotated[int | None, _count("Pick matched sets of this many cells.", 2)] = None,
    match_by: Annotated[
        str | None, text("isc, voc, imp, vmp, pmax or ff. Default: imp.", "WHAT", _MATCH)
    ] = None,
    sets: Annotated[int | None, _count("Only this many sets a group. Default: all.", 1)] = None,
    test_column: Annotated[
        str | None, override("The current at the test voltage.", "COLUMN")
    ] = None,
    voltage_unit: flags.VoltageUnit = None,
    current_unit: flags.CurrentUnit = None,
    voltage_column: Heading = None,
    current_column: Heading = None,
    encoding: Encoding = None,
    separator: Separator = None,
    decimal: Decimal = None,
    as_json: Json = False,
    outputs: Outputs = None,
) -> None:
    """Give a lot's statistics by group, accept its cells, and match them into strings.

    Example: onesun lot cells.csv --limit pmax=90mW: --match 4 -o lot.csv
    """
    typed = dict(locals())
    from onesun.core import InputError
    from onesun.jobs.lot import LotOptions, run_lot

    with refusals():
        if match is None and (sets or match_by):
            raise InputError("--sets and --match-by need --match")
        options = LotOptions(
            by=by or None,
            id_column=id,
            reference=reference,
            specification=_specification(spec, limit or []),
            test_column=test_column,
            uncertainty=share("uncertainty", uncertainty),
            guard=number("--guard", guard, "1", bare="1", zero=True) or 0.0,
            match=match,
            match_by=match_by and _quantity("--match-by", match_by)[0],
            sets=sets,
        )
        deliver(run_lot(flags.campaign(typed), options), as_json, outputs)


def _quantity(flag: str, typed: str) -> tuple[str, str]:
    from onesun.core import InputError

    found = _QUANTITIES.get(typed.strip().lower().partition("_")[0])
    if found is None:
        raise InputError(f"'{typed}' is not one of {', '.join(_QUANTITIES)}", place=flag)
    return found


def _specification(name: str | None, typed: list[str]) -> "Specification | None":
    from onesun.cell.lot import SPECIFICATIONS, Specification
    from onesun.core import InputError

    if name is not None and name not in SPECIFICATIONS:
        raise InputError(f"'{name}' is not one of {', '.join(SPECIFICATIONS)}", place="--spec")
    base = SPECIFICATIONS[name] if name else Specification(name="", limits=())
    limits = (*base.limits, *map(_limit, typed))
    return replace(base, limits=limits) if limits else None


def _limit(typed: str) -> "Limit":
    from onesun.cell.lot import Limit
    from onesun.core.errors import InputError, located

    what, _, ends = typed.partition("=")
    with located(place="--limit"):
        if ends.count(":") != 1:
            fix = "Write WHAT=LOW:HIGH, like pmax=28mW: or 485mV=120mA:130mA"
            raise InputError(f"'{typed}' is not a limit", fix=fix)
        at = None if what.strip()[:1].isalpha() else exact("--limit", what, "V", bare=None)
        key, unit = _quantity("--limit", what) if at is None else ("test_current_a", "A")
        low, high = (
            exact("--limit", end, unit, bare=None) if end.strip() else endless
            for end, endless in zip(ends.split(":"), (-math.inf, math.inf), strict=True)
        )
        return Limit(quantity=key, voltage_v=at, low=low, high=high)
