"""The `refugia` command. A subcommand's module is imported only when it is run."""

import gc
import importlib
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from refugia.errors import InputError, RefugiaError

COMMANDS = {
    "models": ("refugia.cli.models:models", "List the built-in models, or show one model."),
    "analyze": ("refugia.cli.analysis:analyze", "Find the equilibria, and whether patterns grow."),
    "map": ("refugia.cli.analysis:regime_map", "Map the regime over two parameters."),
    "thresholds": ("refugia.cli.analysis:thresholds", "Locate the thresholds along a parameter."),
    "simulate": ("refugia.cli.simulate:simulate", "Follow the densities through space and time."),
    "run": ("refugia.cli.run:run", "Run a request of any kind, here or on a server."),
    "study": ("refugia.cli.run:study_app", "Recompute a paper's figures, and check its claims."),
    "serve": ("refugia.cli.serve:serve", "Start the web server, with a broker and workers."),
    "worker": ("refugia.cli.worker:worker", "Run jobs for a server, on this or another host."),
    "migrate": ("refugia.cli.storage:migrate", "Create or upgrade the database's tables."),
    "backup": ("refugia.cli.storage:backup", "Copy the whole database into one file."),
    "restore": ("refugia.cli.storage:restore", "Load a backup into SQLite or PostgreSQL."),
    "user": ("refugia.cli.accounts:user_app", "Manage the members of a group."),
    "token": ("refugia.cli.accounts:token_app", "Manage API tokens."),
}
"""Each name has the function or Typer group that runs it, and its line in the help."""


def _show_version(asked: bool) -> None:
    if asked:
        from refugia.version import VERSION

        print(f"refugia {VERSION}")
        raise typer.Exit


def _refugia(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Turing analysis and fast simulation of reaction-diffusion models in ecology."""


def _application(arguments: Sequence[str]) -> typer.Typer:
    application = typer.Typer(
        callback=_refugia,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    asked = next((word for word in arguments if not word.startswith("-")), None)
    for name, (target, summary) in COMMANDS.items():
        if name != asked:
            application.command(name, help=summary)(lambda: None)
            continue
        module, attribute = target.split(":")
        command = getattr(importlib.import_module(module), attribute)
        if isinstance(command, typer.Typer):
            application.add_typer(command, name=name, no_args_is_help=True)
        else:
            application.command(name)(command)
    return application


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. It exits with 2 when the input is at fault, and 1 on any other failure."""
    arguments = sys.argv[1:] if arguments is None else arguments
    # At the usual threshold, a fifth of the start-up goes on walking modules that stay loaded.
    gc.set_threshold(50_000)
    try:
        _application(arguments)(list(arguments), prog_name="refugia")
    except RefugiaError as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
