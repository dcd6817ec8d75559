import subprocess
import sys
import tomllib

from cirq_dct.devices import DeviceProfile, load_profile


def test_control_characters_are_written_as_python_can_read_them():
    # TOML 1.1 has more escapes than tomllib knows.
    text = "".join(map(chr, range(0xA0))) + "end"
    data = load_profile("cavity-qed").to_dict() | {"caveats": [text], "sources": {text: text}}
    profile = DeviceProfile.from_dict(data)
    assert DeviceProfile.from_dict(tomllib.loads(profile.to_toml())) == profile


def test_each_figure_has_one_line_under_its_section():
    lines = load_profile("cavity-qed").to_toml().splitlines()
    assert [line for line in lines if line.startswith("[")] == ["[qubit]", "[qubit.0]", "[pair]"]
    assert sum(line.startswith("t1 = {") and line.endswith("}") for line in lines) == 2


def test_reading_a_profile_does_not_import_the_writer():
    script = (
        "import sys, cirq_dct; cirq_dct.load_profile('cavity-qed'); print('tomlkit' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
