"""The list of commands."""

from typing import Annotated

import typer

from onesun import __version__
from onesun.cli import (
    angle,
    batch,
    calibrate,
    calibration,
    calorimeter,
    diode,
    energy,
    grammar,
    matrix,
    measure,
    mission,
    offgrid,
    optics,
    panel,
    responses,
    serve,
    simulator,
    sunlight,
    support,
    translation,
)

app = grammar.Commands(
    help="Measure a solar cell once, know how far to trust the number. Start with: onesun demo",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (measure.iv, measure.qe, measure.mismatch, measure.rate):
    app.command(rich_help_panel="Measure and rate a cell")(command)
for front in (serve.serve, batch.batch):
    app.command(rich_help_panel="For the whole lab")(front)
for task in (sunlight.sun, sunlight.spectrum, sunlight.sensitivity, sunlight.insolation):
    app.command(rich_help_panel="Sunlight")(task)
_LAB = "The calibration lab"
app.command(rich_help_panel=_LAB)(calibration.langley)
for job in (*responses.COMMANDS, *simulator.COMMANDS):
    app.command(rich_help_panel=_LAB)(job)
app.command(rich_help_panel=_LAB)(calibration.compare)
app.add_typer(calibrate.calibrate, name="calibrate", rich_help_panel=_LAB)
app.command(rich_help_panel="Characterise a cell")(translation.translate)
for study in (*matrix.COMMANDS, *angle.COMMANDS, *diode.COMMANDS):
    app.command(rich_help_panel="Characterise a cell")(study)
for design in (*optics.COMMANDS, *calorimeter.COMMANDS, *panel.COMMANDS, *mission.COMMANDS):
    app.command(rich_help_panel="Space")(design)
for system in (*energy.COMMANDS, *offgrid.COMMANDS):
    app.command(system.__name__.rstrip("_"), rich_help_panel="On the ground")(system)
for tool in (support.demo, support.examples, support.inspect, support.validate):
    app.command(rich_help_panel="Try it and check it")(tool)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"onesun {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass
