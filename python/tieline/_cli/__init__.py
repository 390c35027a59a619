"""The `tieline` command."""

import io
import sys
import warnings
from collections.abc import Callable

import typer

from tieline._cli import behavior, black_oil, convert, flash, info, options, show, study
from tieline._errors import ConvergenceError
from tieline._table import printable

app = typer.Typer(
    help="Phase equilibrium with cubic equations of state.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_WITH_A_FLUID: dict[str, Callable[..., None]] = {
    "flash": flash.flash,
    **behavior.COMMANDS,
    "show": show.show,
    "convert": convert.convert,
    "black-oil": black_oil.black_oil,
    "study": study.study,
}
for name, command in _WITH_A_FLUID.items():
    app.command(name)(options.with_file_options(command))
app.command()(info.info)


def _say(kind: str, message: object) -> None:
    print(f"{kind}: {printable(str(message))}", file=sys.stderr)


def main() -> None:
    """Exits with 2 for bad input, and with 1 for a calculation that did not converge."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        try:
            app(prog_name="tieline")
        except (ValueError, OSError, ImportError, ConvergenceError) as error:
            _say("error", error)
            sys.exit(1 if isinstance(error, ConvergenceError) else 2)
