import csv
from pathlib import Path

import pandas as pd
import pytest

from cirq_dct import DeviceProfile, load_profile
from cirq_dct.simulation import compare, load_sweep, sweep
from cirq_dct.simulation.studies import comparison, sweep_cells
from cirq_dct.transforms import Transform
from tests.simulation.examples import profile, rough

FIXTURE = Path(__file__).parent.parent / "fixtures" / "sweep-v1.csv"
GRID = {"kinds": "dct2", "sizes": [2, 4], "devices": "ionq-forte", "noise_scales": [1, 2]}


def small_sweep(path=None, **changes):
    return sweep(**GRID | {"path": path, "workers": 1} | changes)


@pytest.fixture
def simulated(monkeypatch):
    """The (points, noise scale) of each cell that gets simulated."""
    calls, device_row = [], comparison.device_row

    def counted(experiment, *args, **kwargs):
        calls.append((experiment.ideal.size, experiment.noise.scale))
        return device_row(experiment, *args, **kwargs)

    monkeypatch.setattr(comparison, "device_row", counted)
    return calls


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sweep.csv"


def test_rows_come_in_order_and_equal_those_of_compare(path):
    table = small_sweep(path, kinds=["DCT-I", "dst1", "dct2"], sizes=[4, 4], noise_scales=[0.5, 1])
    assert list(zip(table.kind, table.points, table.noise_scale, strict=True)) == [
        (kind, points, scale)
        for kind, points in [("dct1", 5), ("dst1", 3), ("dct2", 4)]
        for scale in (0.5, 1)
    ]
    expected = compare(Transform("dct2", 4), "ionq-forte").loc[:, :"notes"]
    pd.testing.assert_frame_equal(table.tail(1).reset_index()[expected.columns], expected)
    pd.testing.assert_frame_equal(load_sweep(path), table)
    assert list(pd.read_csv(path).process_fidelity) == pytest.approx(list(table.process_fidelity))


def test_a_pair_is_a_two_dimensional_size():
    table = small_sweep(sizes=[(2, 4)], noise_scales=1)
    assert (list(table.points), list(table["shape"])) == ([8], ["2x4"])


def test_a_rerun_neither_compiles_nor_changes_anything(path, monkeypatch):
    table, content = small_sweep(path), path.read_bytes()
    monkeypatch.setattr(sweep_cells, "_compile", None)
    pd.testing.assert_frame_equal(small_sweep(path), table)
    assert path.read_bytes() == content


def test_a_larger_sweep_adds_only_its_new_rows(path, simulated):
    small_sweep(path)
    simulated.clear()
    assert len(small_sweep(path, sizes=4, noise_scales=[2, 3])) == 2
    assert simulated == [(4, 3)]
    assert len(load_sweep(path)) == 5


def test_an_edited_profile_or_another_setting_is_another_row(path, simulated):
    tables = [
        small_sweep(path, sizes=4, noise_scales=1, **changes)
        for changes in (
            {"devices": rough()},
            {"devices": rough({"gate_error": 0.01})},
            {"devices": rough(), "engine": "estimate"},
            {"devices": rough(), "construction": "paper"},
            {"devices": rough(), "construction": None},
        )
    ]
    assert len(simulated) == len({table.key[0] for table in tables}) == len(load_sweep(path)) == 4


def test_after_an_upgrade_a_row_with_the_same_circuit_is_kept(path, simulated, monkeypatch):
    table = small_sweep(path)
    simulated.clear()
    monkeypatch.setattr(sweep_cells, "_code_digest", lambda: "another release")
    pd.testing.assert_frame_equal(small_sweep(path), table)
    assert simulated == []
    assert len(path.read_text().splitlines()) == 5


def test_after_ctrl_c_a_rerun_does_only_what_is_missing(path, simulated, monkeypatch):
    counted = comparison.device_row

    def interrupted(*args, **kwargs):
        if len(simulated) == 3:
            raise KeyboardInterrupt
        return counted(*args, **kwargs)

    with monkeypatch.context() as patch:
        patch.setattr(comparison, "device_row", interrupted)
        with pytest.raises(KeyboardInterrupt):
            small_sweep(path)
    assert len(load_sweep(path)) == 3
    assert set(small_sweep(path).status) == {"ok"}
    assert simulated == [(2, 1), (2, 2), (4, 1), (4, 2)]


def test_a_last_line_torn_anywhere_costs_only_that_row(path, simulated):
    device = rough(name="Zürich, «β»")
    table, whole = small_sweep(path, devices=device, budget=False), path.read_bytes()
    last_line = len(whole.splitlines()[-1]) + 1
    for cut in [*range(2, 45, 7), *range(last_line - 25, last_line)]:
        path.write_bytes(whole[:-cut] + b"\0" * (cut % 2))
        simulated.clear()
        pd.testing.assert_frame_equal(small_sweep(path, devices=device, budget=False), table)
        assert (simulated, path.read_bytes()) == ([(4, 2)], whole)


def test_a_failed_cell_costs_no_other_and_is_tried_again(path, simulated, monkeypatch):
    counted = comparison.device_row

    def unlucky(experiment, *args, **kwargs):
        if experiment.ideal.size == 2 and experiment.noise.scale == 2:
            raise MemoryError("no room")
        return counted(experiment, *args, **kwargs)

    with monkeypatch.context() as patch:
        patch.setattr(comparison, "device_row", unlucky)
        table = small_sweep(path)
    assert list(table.status) == ["ok", "failed", "ok", "ok"]
    assert table.notes[1] == "MemoryError: no room"
    simulated.clear()
    table = small_sweep(path)
    assert (set(table.status), simulated) == ({"ok"}, [(2, 2)])
    pd.testing.assert_frame_equal(load_sweep(path), table)


def test_a_device_that_is_too_small_fails_only_its_rows(path):
    options = {"devices": profile(max_qubits=2), "sizes": [4, 8], "noise_scales": 1}
    table, content = small_sweep(path, **options), path.read_bytes()
    assert list(table.status) == ["ok", "failed"]
    assert "2 qubits" in table.notes[1]
    small_sweep(path, **options)
    assert path.read_bytes() == content


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: "\ufeff" + text.replace("\n", "\r\n"),
        lambda text: text.rstrip("\n"),
        lambda text: text.replace("\n", "\n\n"),
    ],
)
def test_a_file_saved_again_by_an_editor_still_resumes(path, simulated, resave):
    table = small_sweep(path)
    path.write_bytes(resave(path.read_text()).encode())
    simulated.clear()
    pd.testing.assert_frame_equal(small_sweep(path, noise_scales=[1, 2, 3]).head(2), table.head(2))
    assert simulated == [(2, 3), (4, 3)]
    assert len(load_sweep(path)) == 6


def test_a_name_stays_text_in_a_spreadsheet(path):
    small_sweep(path, devices=profile(name='=SUM(1,"2")'), sizes=2, noise_scales=1)
    (row,) = csv.DictReader(path.read_text().splitlines())
    assert row["device"] == '\'=SUM(1,"2")'
    assert load_sweep(path).device[0] == '=SUM(1,"2")'


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: "time,volts\n0,1\n", "not a sweep file"),
        (lambda text: text.replace("depth", "deep", 1), "not a sweep file.*no column 'depth'"),
        (lambda text: text.replace("dct2,4,", "dct2,four,", 1), "line 2: the row is damaged"),
        (
            lambda text: pd.read_csv(FIXTURE).assign(format_version=4, new=0).to_csv(index=False),
            "format version 4.*Upgrade",
        ),
    ],
)
def test_a_file_that_cannot_be_resumed_is_left_alone(path, damage, message):
    path.write_text(damage(FIXTURE.read_text(encoding="utf-8")), encoding="utf-8")
    content = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        small_sweep(path)
    assert path.read_bytes() == content


def test_the_first_format_opens_whole():
    table, raw = load_sweep(FIXTURE), pd.read_csv(FIXTURE, dtype={"shape": str})
    assert list(table.status) == ["ok", "ok", "ok", "failed"]
    assert list(table.columns) == list(raw.columns.drop(["format_version", "request"]))
    for name in table.columns:
        assert list(table[name].head(3)) == pytest.approx(list(raw[name].head(3)))
    assert table.two_qubit_gates.isna()[3]


def test_the_second_format_keeps_a_loss_that_no_source_of_ours_has(path):
    path.write_bytes(FIXTURE.with_name("sweep-v2.csv").read_bytes())
    saved = pd.read_csv(path).loss_bit_flips[0]
    assert load_sweep(path).loss_bit_flips[0] == pytest.approx(saved)
    small_sweep(path, sizes=2, noise_scales=1)
    assert list(load_sweep(path).loss_bit_flips.isna()) == [False, True]
    assert list(pd.read_csv(path).format_version) == [2, 2]


def test_the_first_format_resumes_and_stays_the_first(path, simulated):
    path.write_bytes(FIXTURE.with_name("sweep-v1-stars.csv").read_bytes())
    saved, ordinary = load_sweep(path), profile({"t1": 1e-4}, topology="star")
    # A row holds its profile's caveats, so this has the one that the row was saved with.
    caveat = "The cavity mode, qubit 0, is treated as a qubit that can be rotated and read."
    cavity = DeviceProfile.from_dict(load_profile("cavity-qed").to_dict() | {"caveats": [caveat]})
    table = small_sweep(path, devices=[cavity, ordinary], sizes=2, noise_scales=1)
    # Only the row that billed an ordinary hub as a cavity is computed again.
    assert (len(simulated), table.key[0]) == (1, saved.key[0])
    assert saved.loss_cavity_loss[1] > 0 == table.loss_cavity_loss[1]
    assert path.read_text().splitlines()[0] == FIXTURE.read_text().splitlines()[0]
    assert set(pd.read_csv(path).format_version) == {1}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"kinds": ["dct2", "dct9"]}, "dct9"),
        ({"sizes": [4, 12]}, "12"),
        ({"sizes": []}, "sizes is empty"),
        ({"devices": "nowhere"}, "nowhere"),
        ({"noise_scales": [1, -1]}, "noise scale"),
        ({"noise_scales": range(10**5)}, "the limit is"),
        ({"workers": 0}, "workers"),
        ({"scheduler": "unused"}, "workers or scheduler"),
        ({"objective": "beauty"}, "beauty"),
        ({"measured_only": True}, "no process fidelity"),
    ],
)
def test_bad_arguments_are_refused_before_a_file_is_made(path, changes, message):
    with pytest.raises(ValueError, match=message):
        small_sweep(path, **changes)
    assert not path.exists()


def test_a_path_that_cannot_be_written_is_refused_before_any_work(tmp_path, simulated):
    with pytest.raises(OSError, match="missing"):
        small_sweep(tmp_path / "missing" / "sweep.csv")
    with pytest.raises(ValueError, match="not an ordinary file"):
        small_sweep(tmp_path)
    assert simulated == []


def test_progress_goes_to_standard_error(capsys):
    small_sweep()
    assert capsys.readouterr() == ("", "")
    small_sweep(progress=True)
    output = capsys.readouterr()
    assert (output.out, "4/4" in output.err) == ("", True)


def test_rows_with_and_without_echoes_are_told_apart_in_an_old_file(path, simulated):
    path.write_bytes(FIXTURE.read_bytes())
    old = load_sweep(path)
    grid = {"devices": "quantum-dot-chain", "sizes": 8, "noise_scales": 1, "engine": "estimate"}
    rows = [small_sweep(path, refocus=choice, **grid).iloc[0] for choice in (True, False, True)]
    assert [row.refocus for row in rows] == [True, False, True]
    assert rows[0].process_fidelity > rows[1].process_fidelity
    assert len(simulated) == 2
    table = load_sweep(path)
    assert list(table.refocus) == [False] * len(old) + [True, False]
    pd.testing.assert_frame_equal(table[old.columns].head(len(old)), old)
    small_sweep(path, sizes=2, noise_scales=1)
    assert set(pd.read_csv(path).format_version) == {3}


def test_the_third_format_opens_also_as_a_spreadsheet_saves_it(path):
    text = FIXTURE.with_name("sweep-v3.csv").read_text(encoding="utf-8")
    for saved in (text, text.replace("True", "TRUE").replace("False", "FALSE")):
        path.write_text(saved, encoding="utf-8")
        assert list(load_sweep(path).refocus) == [True, False]
    path.write_text(text.replace("True", "perhaps"), encoding="utf-8")
    with pytest.raises(ValueError, match="line 2: the row is damaged"):
        load_sweep(path)
