"""Every command of the command line, for the tests that hold for all of them."""

import shlex

import typer

from onesun.cli.app import app


def _walk(group, path=()):
    for name, command in group.commands.items():
        yield " ".join((*path, name)), command
        if hasattr(command, "commands"):
            yield from _walk(command, (*path, name))


ONESUN = typer.main.get_command(app)
EVERY = dict(_walk(ONESUN))
COMMANDS = {name: command for name, command in EVERY.items() if not hasattr(command, "commands")}


def flags(name):
    """A command's flags, by their preferred names."""
    options = [param for param in COMMANDS[name].params if param.param_type_name == "option"]
    return {next(opt for opt in param.opts if opt.startswith("--")): param for param in options}


def example(name):
    """The words of a command's example, after `onesun`."""
    return shlex.split(EVERY[name].help.partition("Example: onesun ")[2])
