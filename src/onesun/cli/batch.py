"""The command that runs a whole folder."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from onesun import jobs
from onesun.cli.campaign_flags import CurrentUnit, VoltageUnit
from onesun.cli.common import (
    Area,
    Decimal,
    Encoding,
    Heading,
    HeadingOrNone,
    Irradiance,
    Json,
    Outputs,
    Separator,
    deliver,
    number,
    refusals,
    share,
    text,
)
from onesun.cli.lot import _limit
from onesun.cli.vocabulary import shared

_ACCEPT, _RUN = "Accept", "The run"


def _count(help: str, least: int, panel: str) -> Any:
    return typer.Option(min=least, metavar="N", help=help, rich_help_panel=panel)


def batch(
    folder: Annotated[str, typer.Argument(metavar="FOLDER", help="I-V files, at any depth.")],
    include: Annotated[
        list[str] | None, text("Only the files that match, like '*.txt'. Repeatable.", "PATTERN")
    ] = None,
    rate: Annotated[
        str | None, text("Rate each curve against this job's set-up.", "JOB.toml")
    ] = None,
    area: Area = None,
    irradiance: Irradiance = None,
    limit: Annotated[
        list[str] | None, text("Like efficiency=18%:. Repeatable.", "WHAT=LOW:HIGH", _ACCEPT)
    ] = None,
    uncertainty: Annotated[str | None, shared("uncertainty", "Like 0.5%.", _ACCEPT)] = None,
    guard: Annotated[
        str, text("Guard band, in expanded uncertainties; 0 for none. Default: 1.", "N", _ACCEPT)
    ] = "1",
    best: Annotated[int, _count("List this many of the best cells.", 0, _ACCEPT)] = 10,
    workers: Annotated[int | None, _count("Processes. Default: one a core.", 1, _RUN)] = None,
    scheduler: Annotated[
        str | None, text("Work on this Dask cluster instead.", "ADDRESS", _RUN)
    ] = None,
    restart: Annotated[
        bool,
        typer.Option("--restart", help="Do not go on from a killed run.", rich_help_panel=_RUN),
    ] = False,
    voltage_unit: VoltageUnit = None,
    current_unit: CurrentUnit = None,
    voltage_column: Heading = None,
    current_column: Heading = None,
    monitor_column: HeadingOrNone = None,
    encoding: Encoding = None,
    separator: Separator = None,
    decimal: Decimal = None,
    as_json: Json = False,
    outputs: Outputs = None,
) -> None:
    """Analyse or rate every curve under a folder: one table, distributions, yield, the best cells.

    Example: onesun batch day -o day.xlsx -o day.html
    """
    from onesun.files import Format, IVHints

    with refusals():
        options = jobs.BatchOptions(
            hints=IVHints(
                area_m2=number("--area", area, "m2", bare="cm2"),
                irradiance_w_m2=number("--irradiance", irradiance, "W/m2", bare="W/m2"),
                voltage_unit=voltage_unit,
                current_unit=current_unit,
                voltage_column=voltage_column,
                current_column=current_column,
                monitor_column=monitor_column,
            ),
            format=Format(encoding=encoding, separator=separator, decimal=decimal),
            include=include or (),
            rate=rate,
            limits=[_limit(typed) for typed in limit or ()],
            guard=number("--guard", guard, "1", bare="1", zero=True) or 0.0,
            uncertainty=share("uncertainty", uncertainty),
            best=best,
            workers=workers,
            scheduler=scheduler,
            restart=restart,
        )
        try:
            with _progress_bar() as progress:
                result = jobs.run_batch(folder, options, outputs=outputs or (), progress=progress)
        except KeyboardInterrupt:
            print("onesun: stopped. Run the same command to go on from here", file=sys.stderr)
            raise typer.Exit(130) from None
        try:
            deliver(result, as_json, None)
        finally:
            from onesun.report.terminal import printable

            for path in () if as_json else outputs or ():
                print(f"Wrote {printable(path)}")


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None] | None]:
    """Show a bar on standard error, if a person is watching it."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    if not console.is_terminal:
        yield None
        return
    columns = (progress.BarColumn(), progress.MofNCompleteColumn(), "files")
    # Without a thread of its own to refresh it, the workers can be forked.
    with progress.Progress(
        *columns,
        progress.TimeRemainingColumn(),
        console=console,
        auto_refresh=False,
        transient=True,
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)
