import numpy as np
import pytest

from fes_analysis import read_recording
from fes_bringup.cli import main
from fes_sim import SCENARIOS, simulate


def test_the_recording_reads_back_and_can_be_written_again(tmp_path):
    words = ["simulate", "fast", "--seed", "4", "--out", str(tmp_path / "walk.csv")]
    assert main(words) == main(words) == 0
    read = read_recording(tmp_path / "walk.csv").read().columns()
    for name, values in simulate("fast", 4).signals.columns().items():
        assert np.allclose(read[name], values, atol=1e-5)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("fats --out new.csv", "Did you mean 'fast'"),
        ("fast --out new.csv --seed -3", "negative"),
        ("fast --out real.csv", "would be lost"),
        ("fast --out new.csv --markers real.csv", "would be lost"),
        ("fast --out new.csv --markers ./new.csv", "same file"),
        ("fast --out .", "cannot be written"),
    ],
)
def test_a_refusal_writes_and_replaces_nothing(words, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "real.csv").write_text("time_s\n0\n")
    assert main(["simulate", *words.split()]) == 2
    assert message in capsys.readouterr().err
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {
        "real.csv": "time_s\n0\n"
    }


def test_the_help_describes_every_scenario(capsys):
    with pytest.raises(SystemExit):
        main(["simulate", "--help"])
    shown = capsys.readouterr().out
    assert all(f"  {name} " in shown and each.__doc__ in shown for name, each in SCENARIOS.items())
