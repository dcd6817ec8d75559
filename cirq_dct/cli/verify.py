"""`cirq-dct verify`: prove the circuits against the transforms' definitions."""

import collections
from collections.abc import Iterator
from typing import Any

import attrs
import click

import cirq_dct
from cirq_dct.cli import options, output


@click.command(
    epilog="""\b
Examples:
  cirq-dct verify
  cirq-dct verify dct2 dst4 --max-order 9"""
)
@click.argument("kinds", nargs=-1, type=options.ListOf(click.STRING), callback=options.flattened)
@click.option("--max-order", default=6, metavar="n", help="Check up to N = 2^n.  [default: 6]")
@options.format_option
def verify(kinds: list[str], max_order: int, output_format: str) -> None:
    """Prove that the circuits equal the transforms' definitions.

    Up to N = 8 the symbolic circuits are proved in exact arithmetic. Larger and fitted ones are
    compared with SciPy. KINDS are by default all nine.
    """
    with output.working("Verifying"):
        checks = [attrs.asdict(check) for check in cirq_dct.verify(kinds or None, max_order)]
    failed = [check for check in checks if not check["passed"]]
    value = cirq_dct.simulation.plain(checks)
    output.emit(output_format, value=value, rows=value, text=_text(checks, len(failed)))
    if failed:
        names = ", ".join("{kind} of {points} points ({construction})".format(**c) for c in failed)
        raise click.ClickException(f"These circuits are wrong: {names}.")


def _text(checks: list[dict[str, Any]], failures: int) -> Iterator[str]:
    groups = collections.defaultdict(list)
    for check in checks:
        groups[check["kind"], check["construction"]].append(check)
    yield output.table(
        ["kind", "construction", "points,\nproved", "points,\nnumeric", "largest\nerror", "result"],
        (
            [
                *names,
                _sizes(group, "exact"),
                _sizes(group, "numeric"),
                f"{error:.0e}" if (error := max(check["error"] for check in group)) else "0",
                "ok" if all(check["passed"] for check in group) else "FAILED",
            ]
            for names, group in groups.items()
        ),
    )
    proofs = sum(check["method"] == "exact" and check["passed"] for check in checks)
    yield f"{len(checks) - failures} of {len(checks)} checks passed, {proofs} of them exact proofs."


def _sizes(checks: list[dict[str, Any]], method: str) -> str:
    sizes = [str(check["points"]) for check in checks if check["method"] == method]
    return ", ".join(sizes) if len(sizes) <= 3 else f"{sizes[0]} to {sizes[-1]}"
