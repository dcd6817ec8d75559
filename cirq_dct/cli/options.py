"""The arguments and options that several commands share."""

import functools
import os
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import attrs
import click

from cirq_dct.cli.output import note
from cirq_dct.cli.signal_source import Points, SignalSource

if TYPE_CHECKING:
    from cirq_dct.devices import DeviceProfile

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class PointsType(click.ParamType):
    name = "points"

    def convert(self, value: Any, param: Any, ctx: Any) -> Points:
        side = r"\s*(?:2(?:\^|\*\*)(\d{1,2})|(\d{1,30}))\s*"
        sides = [re.fullmatch(side, part) for part in re.split("[x×,]", str(value).lower())]
        if not all(sides):
            self.fail(f"{value!r} is not a size such as 16, 2^20 or 8x8.", param, ctx)
        if "," in str(value):
            note(f"Taking {value} as the axes' sizes. For several sizes, use `cirq-dct sweep`.")
        first, *rest = (2 ** int(m[1]) if m[1] else int(m[2]) for m in sides if m)
        return (first, *rest) if rest else first


class _BoundType(click.ParamType):
    name = "bound"

    def convert(self, value: Any, param: Any, ctx: Any) -> float | str:
        try:
            return "auto" if str(value).lower() == "auto" else float(value)
        except ValueError:
            self.fail(f"{value!r} is neither a bound, such as 0.01, nor auto.", param, ctx)


class Words(click.Choice):
    """A choice that ignores case and takes - for _."""

    def normalize_choice(self, choice: Any, ctx: click.Context | None) -> str:
        return str(choice).lower().replace("_", "-")


class ListOf(click.ParamType):
    """Values with commas between them. `flattened` joins those of a repeated option."""

    name = "list"

    def __init__(self, item: click.ParamType) -> None:
        self.item = item

    def convert(self, value: Any, param: Any, ctx: Any) -> list[Any]:
        # A file's name may hold a comma.
        parts = [value] if os.path.isfile(value) else [p.strip() for p in value.split(",")]
        if not any(parts):
            self.fail("The list is empty.", param, ctx)
        return [self.item.convert(part, param, ctx) for part in parts if part]


def flattened(ctx: click.Context, param: click.Parameter, lists: Any) -> list[Any]:
    return [value for values in lists for value in values]


def profiles_named(names: list[str]) -> "list[DeviceProfile]":
    """The profiles of `devices_option`."""
    from cirq_dct.devices import bundled_profiles, load_profile

    return [
        profile
        for name in names or ["all"]
        for profile in (bundled_profiles() if name.lower() == "all" else [load_profile(name)])
    ]


def _group(name: str, build: Callable[..., Any], **options: dict[str, Any]) -> Decorator:
    """Options that reach a command as one argument, built from those that were given."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def grouped(**arguments: Any) -> Any:
            values = {key: arguments.pop(key) for key in options}
            given = {key: value for key, value in values.items() if value is not None}
            return command(**arguments, **{name: build(**given)})

        result: Callable[..., Any] = grouped
        for key, settings in reversed(options.items()):
            flag = key.replace("_", "-")
            # A flag that is None unless given has a negative form too.
            negation = f"/--no-{flag}" if settings.get("is_flag") and "default" in settings else ""
            result = click.option(f"--{flag}{negation}", **settings)(result)
        return result

    return decorate


def _option(metavar: str, help: str, **settings: Any) -> dict[str, Any]:
    return {"metavar": metavar, "help": help, **settings}


class _KindType(click.ParamType):
    name = "kind"

    def get_missing_message(self, param: click.Parameter, ctx: click.Context | None) -> str:
        return "Name a transform: dct1 to dct4, dst1 to dst4, or dht."


def _one_device(ctx: click.Context, param: click.Parameter, name: str | None) -> str | None:
    if name is None:
        return None
    if (name.lower() == "all" or "," in name) and not os.path.isfile(os.path.expanduser(name)):
        raise click.BadParameter("This command takes one device. `cirq-dct compare` takes several.")
    return name


kind_argument = click.argument("kind", type=_KindType())
kind_or_circuit_argument = click.argument("kind", type=_KindType(), metavar="KIND|FILE")

points_option = click.option(
    "--points",
    type=PointsType(),
    required=True,
    metavar="N",
    help="The size: 16, 2^20, or one for each axis, as in 4x8x4.",
)

_device_option = functools.partial(
    click.option,
    "--device",
    callback=_one_device,
    metavar="NAME|FILE",
    help="A name from `cirq-dct devices`, or a TOML profile.",
)
device_option = _device_option(required=True)
optional_device_option = _device_option()

devices_option = click.option(
    "--device",
    "--devices",
    "devices",
    type=ListOf(click.STRING),
    multiple=True,
    callback=flattened,
    metavar="NAME|FILE",
    help="Repeat it, or use commas. `all` stands for the bundled ones.  [default: all]",
)

format_option = click.option(
    "--format",
    "output_format",
    type=Words(["table", "json", "csv"]),
    default="table",
    help="What standard output holds.  [default: table]",
)


def _means_every_block(reading: dict[str, Any]) -> bool:
    return bool(reading.get("block", "").strip().lower() == "all")


def _source(**reading: Any) -> SignalSource:
    if _means_every_block(reading):
        raise ValueError("--block all is for `cirq-dct submit`. Choose one, as in --block 0,0.")
    return SignalSource(**reading)


def _sources(signal: tuple[str, ...], **reading: Any) -> list[SignalSource]:
    if every_block := _means_every_block(reading):
        del reading["block"]
    source = SignalSource(every_block=every_block, **reading)
    return [attrs.evolve(source, signal=name) for name in signal] or [source]


def signal_options(*, required: bool = True, several: bool = False) -> Decorator:
    """--signal, --points and how to read the file, as the argument `source`.

    For a command that takes `several`, it is the list `sources`.
    """
    return _group(
        "sources" if several else "source",
        _sources if several else _source,
        signal=_option(
            "FILE",
            "A table, workbook, JSON, saved array, WAV or image; - for standard input."
            + " Repeat it for several." * several,
            required=required,
            multiple=several,
        ),
        points=_option(
            "N",
            "The size: 16, or one for each axis, as in 8x8.  [default: the signal's]",
            type=PointsType(),
        ),
        sheet=_option("NAME|NUMBER", "A sheet, or an array of a .npz or .mat file, from 1."),
        column=_option("NAME|NUMBER", "A column, WAV channel or JSON key, from 1."),
        row=_option("NAME|NUMBER", "A row of samples, from 1."),
        window=_option("START:LENGTH", "Take LENGTH samples, skipping START."),
        pad={"is_flag": True, "help": "Fill up to a possible size with zeros."},
        block=_option(
            "ROW,COLUMN", f"Which block of an image or matrix, from 0{', or all' * several}."
        ),
        channel=_option("NAME", "Of a colour image: luma, red, green or blue."),
        header={
            "is_flag": True,
            "default": None,
            "help": "Whether a first line of numbers names the columns.",
        },
        decimal=_option("[.|,]", "The decimal mark, where it is ambiguous."),
        encoding=_option("NAME", "The code page of text that is not Unicode."),
    )


def _with_fidelity(**compiling: Any) -> dict[str, Any]:
    if name := compiling.get("construction"):
        from cirq_dct.transforms import constructions

        if constructions.named(name).needs_measurement:
            raise ValueError(
                f"A {name} circuit is only right once measured, so it has no process fidelity. "
                "Choose another construction, or use `cirq-dct run` for its spectrum."
            )
    return compiling


def compile_options(*, measures: bool, refocuses: bool = True) -> Decorator:
    """The argument `compiling`: keyword arguments for `compile_for`.

    Only a command that `measures` has a use for a measured-only circuit.
    """
    names = "paper, lean, fitted or mirrored" if measures else "paper, lean or fitted"
    return _group(
        "compiling",
        dict if measures else _with_fidelity,
        construction=_option("NAME", f"{names}.  [default: the best]", type=str.lower),
        objective={
            "type": Words(["fidelity", "two_qubit_gates"]),
            "help": "What makes a circuit the best.  [default: fidelity]",
        },
        max_ancillas=_option("N", "Use at most so many extra qubits.", type=click.IntRange(min=0)),
        approximation=_option(
            "BOUND|auto",
            "Drop small rotations within this error, or as far as that raises the fidelity.  "
            "[default: exact]",
            type=_BoundType(),
        ),
        refocus={
            "is_flag": True,
            "default": None,
            "help": "Cancel T2* dephasing with echoes, where they pay.  "
            f"[default: {'refocus' if refocuses else 'no-refocus'}]",
        },
    )


engine_options = _group(
    "simulating",
    dict,
    engine=_option("NAME", "density-matrix, trajectories, estimate or cirq.  [default: by size]"),
    effort=_option("SECONDS", "Nominal time that one simulation may take.", type=float),
    samples=_option("N", "How many samples an engine draws, if it samples.", type=int),
    seed=_option("N", "For all that is random.", type=int),
)
"""The argument `simulating`: keyword arguments for the functions of `cirq_dct.simulation`."""

noise_scale_option = click.option(
    "--noise-scale",
    type=float,
    default=1.0,
    metavar="FACTOR",
    help="Multiply every error rate.  [default: 1]",
)
