import errno
import os
import re
import shlex
import subprocess
import sys
import warnings
from pathlib import Path

import click
import pytest

import cirq_dct
from cirq_dct.cli.app import cli as commands

COMPILE = "compile dct2 --points 4 --device ionq-forte"
MANUAL = Path(__file__).parents[2] / "docs" / "cli.md"
LOCAL_COMMANDS = ["devices", "compile", "run", "compare", "budget", "sweep", "verify"]


def failing_with(monkeypatch, error):
    def fail(*arguments, **options):
        raise error

    monkeypatch.setattr(cirq_dct, "compile_for", fail)


def test_help_version_and_usage_errors_import_nothing_heavy():
    code = """
import sys
from cirq_dct.cli.app import cli, main
for line in ["--version", "--help", "compar", "run dct2", *(f"{c} -h" for c in cli.commands)]:
    main(line.split())
sys.exit(sorted({"cirq", "numpy", "pandas", "matplotlib", "scipy"} & set(sys.modules)) or 0)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert re.match(r"cirq-dct \d+\.\d+", done.stdout)


def test_the_module_runs_and_passes_on_its_status():
    done = subprocess.run(
        [sys.executable, "-m", "cirq_dct", "compar"], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert "Did you mean compare?" in done.stderr


@pytest.mark.parametrize("name", ["", *LOCAL_COMMANDS])
def test_help_fits_and_its_examples_parse(cli, name):
    text = cli.table(f"{name} --help")
    examples = re.findall(r"^    cirq-dct ([^>\n]*)", text.replace("\\\n", ""), re.MULTILINE)
    assert examples
    for example in examples:
        command, *arguments = shlex.split(example)
        commands.commands[command].make_context(command, arguments)


def test_the_manual_has_every_option_and_its_examples_parse(cli):
    manual = MANUAL.read_text("utf-8")
    for name in LOCAL_COMMANDS:
        for parameter in commands.commands[name].params:
            if isinstance(parameter, click.Option):
                assert f"`{parameter.opts[0]}" in manual
    examples = re.findall(r"^cirq-dct ([^>|#\n]*)", manual, re.MULTILINE)
    assert examples
    for example in examples:
        command, *arguments = shlex.split(example)
        commands.commands[command].make_context(command, arguments)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("compile dtc2 --points 8 --device ionq-forte", "Did you mean dct2?"),
        ("compile dct2 --points 12 --device ionq-forte", "8 and 16"),
        ("compile dct2 --points eight --device ionq-forte", "such as 16, 2^20 or 8x8"),
        ("compile dct2 --points 2x2x --device ionq-forte", "such as 16, 2^20 or 8x8"),
        ("compile dct2 --points 8 --device ionq-frote", "ionq-forte"),
        ("compile dct2 --points 8 --device absent.toml", "absent.toml: No such file"),
        ("compile dct2 --points 2^30 --device ionq-aria", "25 qubits"),
        ("compile dct2 --pionts 8", "--points"),
        ("compare --points 8", "dct1 to dct4"),
        ("compare dct2 --points 4,,8", "is not a size"),
        ("compile dct2 --points 8 --device all", "one device"),
        ("compile dct2 --points 8 --device ionq-aria,ring.toml", "one device"),
        ("compile dct2 --points 8 --device rign.toml", "Did you mean ring.toml?"),
        ("run dct2 --signal signals.csv --device ionq-forte", "Did you mean signal.csv?"),
        (f"{COMPILE} --construction mirrored", " --measured-only"),
        ("compile dst1 --points 31 --device ring.toml --max-ancillas 0", " --max-ancillas "),
        ("verify --max-order 20", " --max-order "),
        ("compare dct2 --points 4 --construction mirrored", "cirq-dct run"),
        ("sweep dct2 --points 4 --construction mirrored", "cirq-dct run"),
        ("budget dct2 --points 4 --device ring.toml --construction mirrored", "cirq-dct run"),
        (f"{COMPILE} --approximation some", "neither a bound"),
        (f"{COMPILE} --approximation nan", "approximation"),
        (f"{COMPILE} --construction papr", "paper"),
        ("run dct2 --signal absent.csv --device ionq-forte", "absent.csv: No such file"),
        ("compare dct2 --points 4 --engine fast", "Unknown engine"),
        ("compare dct2 --points 4 --noise-scale -1", "-1"),
        ("compare dct2 --points 2^20 --device ionq-forte --engine density-matrix", "memory"),
    ],
)
def test_bad_input_gets_one_message(cli, line, expected):
    message = cli.refusal(line)
    assert expected in message
    assert "_" not in message, "A Python name has reached the command line."


def test_the_user_s_own_words_are_not_spelt_as_options(cli):
    Path("max_order").write_text("a,noise_scale in dB\n1,2\n3,4")
    message = cli.refusal("run dct2 --signal max_order --device ring.toml")
    assert message.startswith("Error: max_order: ")
    assert "'noise_scale in dB'" in message


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (MemoryError(), 1, "Error: The memory ran out."),
        (OSError(errno.ENOSPC, "No space left", "a.qasm"), 1, "Error: a.qasm: No space left."),
        (ValueError("bad \x1b[2J name"), 1, "Error: bad ?[2J name"),
        (KeyboardInterrupt(), 130, "\nInterrupted."),
    ],
)
def test_failures_become_a_message_and_a_status(cli, monkeypatch, error, status, message):
    failing_with(monkeypatch, error)
    outcome = cli(COMPILE)
    assert (outcome.status, outcome.out) == (status, "")
    assert outcome.err.startswith(message)


def test_a_bug_keeps_its_traceback(cli, monkeypatch):
    failing_with(monkeypatch, KeyError("bug"))
    with pytest.raises(KeyError):
        cli(COMPILE)


@pytest.mark.filterwarnings("default")
def test_a_warning_is_one_line_on_standard_error(cli, monkeypatch):
    profiles = cirq_dct.bundled_profiles()
    monkeypatch.setattr(
        cirq_dct, "bundled_profiles", lambda: warnings.warn("Mind.", stacklevel=1) or profiles
    )
    assert cli("devices --format json").err == "Warning: Mind.\n"


def test_a_closed_pipe_ends_the_command_in_silence():
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing) as pipe:
        command = [sys.executable, "-m", "cirq_dct", "devices"]
        done = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (1, "")
