"""The `cirq-dct` command, and the one place where a failure becomes a message."""

import difflib
import io
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import click

from cirq_dct.cli.backends import backends
from cirq_dct.cli.budget import budget
from cirq_dct.cli.calibration import calibration
from cirq_dct.cli.compare import compare
from cirq_dct.cli.compile import compile_command
from cirq_dct.cli.devices import devices
from cirq_dct.cli.export import export, resources
from cirq_dct.cli.fit import fit
from cirq_dct.cli.jobs import jobs
from cirq_dct.cli.messages import failure_text
from cirq_dct.cli.output import note, printable
from cirq_dct.cli.run import run
from cirq_dct.cli.submit import submit
from cirq_dct.cli.sweep import sweep
from cirq_dct.cli.verify import verify

_INTERRUPTED = 130


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = cmd_name.lower()
        if name not in self.commands and not (ctx.resilient_parsing or name.startswith("-")):
            close = difflib.get_close_matches(name, self.commands, n=1)
            hint = f" Did you mean {close[0]}?" if close else ""
            ctx.fail(f"No such command {cmd_name!r}.{hint}")
        return self.commands.get(name)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # The reader has left, as `head` does. Click exits with 1, in silence.
        except (ValueError, OSError, MemoryError) as error:
            raise click.ClickException(_explained(failure_text(error), error)) from None
        except KeyboardInterrupt as error:
            note(_explained("\nInterrupted.", error))
            ctx.exit(_INTERRUPTED)


def _explained(message: str, error: BaseException) -> str:
    """A command adds a note to an exception to say what was saved and how to go on."""
    return printable(" ".join([message, *getattr(error, "__notes__", ())]))


@click.group(
    "cirq-dct",
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="""\b
Examples:
  cirq-dct compare dct2 --points 8
  cirq-dct compile dct2 --points 16 --device ionq-forte --output dct.qasm
  cirq-dct run dct2 --signal samples.csv --device quantum-dot-chain
  cirq-dct submit dct2 --signal samples.csv --device ionq-forte --dry-run

`cirq-dct COMMAND --help` has each command's options and more examples.""",
)
@click.version_option(package_name="cirq-dct", message="%(prog)s %(version)s")
def cli() -> None:
    """Cosine, sine and Hartley transforms as short quantum circuits, compiled for real hardware
    and simulated under its noise."""


cli.add_command(devices)
cli.add_command(compile_command)
cli.add_command(export)
cli.add_command(resources)
cli.add_command(run)
cli.add_command(compare)
cli.add_command(budget)
cli.add_command(sweep)
cli.add_command(verify)
cli.add_command(submit)
cli.add_command(jobs)
cli.add_command(backends)
cli.add_command(calibration)
cli.add_command(fit)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line on `argv` (by default the program's own) and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A terminal that lacks ω or × should not cost the user a finished result.
        sys.stdout.reconfigure(errors="replace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}")
        try:
            cli.main(argv, prog_name="cirq-dct")
        except SystemExit as stop:
            return int(stop.code or 0)
