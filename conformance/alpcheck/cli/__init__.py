"""The `alpcheck` command. Each command's module imports its machinery only when it runs."""

import gc
import sys
import traceback
from importlib import import_module
from io import TextIOWrapper
from typing import Annotated

import typer

from alpcheck.errors import AlpcheckError
from alpcheck.text import printable

_COMMANDS = (
    "certify", "replay", "identify", "audit", "serve", "rules", "compare", "prove", "faults",
    "docs", "schema", "fix-dictionary",
)  # fmt: skip

app = typer.Typer(
    help="Check a matching engine against the guidelines of a Hong Kong dark pool.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

for _name in _COMMANDS:
    app.command(_name)(import_module(f"{__name__}.{_name.replace('-', '_')}").command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("alpcheck", version("alpcheck"))
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main() -> None:
    gc.set_threshold(10_000)  # A run makes many objects and few cycles, so collect less often.
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="alpcheck")
    except AlpcheckError as error:
        print("alpcheck:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        sys.exit(error.exit_code)
    except Exception:
        # Python's own exit code is 1, which would say that a rule was broken.
        traceback.print_exc()
        sys.exit(AlpcheckError.exit_code)
