"""sirenctl acoustics as users run it, and its report."""

import json
import re
from subprocess import CompletedProcess

import numpy as np
import pytest
import soundfile

from sirenctl import cli, resources
from sirenctl.acoustics import ArreteTest, Geometry, Measurements, Reader, Record, TypeTest
from sirenctl.acoustics.report import report_html
from sirenctl.recording import judge_file
from support.long import thinned
from support.run import sirenctl

EXAMPLES = resources.EXAMPLES / "acoustics"


@pytest.fixture
def acoustics(monkeypatch, capsys):
    """Runs the command in this process, which saves loading Matplotlib each time."""

    def run(line, *more):
        monkeypatch.chdir(EXAMPLES)
        monkeypatch.setattr("sys.argv", ["sirenctl", "acoustics", *line.split(), *map(str, more)])
        with pytest.raises(SystemExit) as ending:
            cli.main()
        return CompletedProcess(line, ending.value.code, *capsys.readouterr())

    return run


def test_the_json_of_a_type_test():
    line = "acoustics spectra.csv --rotating rotating.csv --height 2 --top-frequency 1250 --json"
    done = sirenctl(*line.split(), cwd=EXAMPLES)
    result = json.loads(done.stdout)
    assert (done.returncode, done.stderr, result["variant"]) == (0, "", "B")
    assert list(result["near_field_db"])[::5] == ["125", "400", "1250", "4000"]
    assert all(error < 0 for error in result["near_field_db"].values())
    assert result["correction_db"] == pytest.approx({"A": 1.435, "C": 1.060, "Z": 1.058}, abs=0.005)
    assert result["level_db"] == pytest.approx({"A": 129.784, "C": 132.244}, abs=0.005)
    assert result["level_30m_db"] == pytest.approx({"A": 112.283, "C": 114.743}, abs=0.005)
    assert result["uncorrected_bands_hz"] == [1600, 2000, 2500, 3150, 4000]


def test_metas_7_3_variant_c_gives_null_levels_and_status_1(acoustics):
    done = acoustics("spectra.csv --rotating rotating.csv --height 2 --json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["variant"], result["pass"]) == (1, "C", False)
    assert result["level_db"] == result["level_30m_db"] == {"A": None, "C": None}


@pytest.mark.parametrize(
    ("line", "status", "words"),
    thinned(
        [
            ("spectra.csv --rotating rotating.csv --height 1,2", 0, "111.3 dB(A) and 113.9 dB(C)"),
            ("spectra.csv --height 0.5 --top-frequency 2k", 0, "VARIANT A. Directivity only"),
            ("spectra.csv --height 3", 1, "must agree a method"),
            ("mobile.csv --standard ret23-installed", 0, "WITHIN THE LIMITS"),
            ("mobile.csv --standard ret23-laboratory", 1, "at 2 m: 0°, 90° and 180°"),
            ("spectra.csv --standard ret23-laboratory --distance 4", 1, "CANNOT JUDGE"),
            ("mobile.csv --standard arrete --response response.csv", 0, "182 Hz to 2299 Hz"),
        ],
        every=3,
    ),
)
def test_terminal_and_report_give_one_finding(acoustics, tmp_path, line, status, words):
    report = tmp_path / "new" / "record.html"
    done = acoustics(line, "--report", report, "--siren", "<b>[red]\x1b[2J")
    assert (done.returncode, done.stderr) == (status, "")
    finding = done.stdout.splitlines()[-1]
    assert words in finding
    assert "<b>[red]?[2J" in done.stdout
    page = report.read_text(encoding="utf-8")
    assert finding.partition(". ")[2][:50] in page
    assert "&lt;b&gt;[red]" in page and "<svg" in page
    assert "not a METAS measurement report" in page and "Not a certificate" in page
    assert not re.search(r"https?://|<script", page)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("spectra.csv", "Give --height"),
        ("spectra.csv --height nan", "--height is 'nan', which is not a number"),
        ("spectra.csv --height 120", "--height is 120. It must be from 0.01 to 20 m"),
        ("spectra.csv --height 1 --distance 0", "--distance is 0"),
        ("spectra.csv --height 1 --top-frequency 0", "--top-frequency is 0"),
        ("spectra.csv --standard arrette", "Did you mean 'arrete'?"),
        ("spectra.csv --standard arrete --height 1", "--height goes only with --standard metas"),
        ("spectra.csv --height 1 --report spectra.csv", "spectra.csv: is no name for the report"),
        ("rotating.csv --height 1 --rotating spectra.csv", "spectra.csv: has no row with"),
        ("absent.csv --height 1", "absent.csv: cannot be read"),
        (". --height 1", "holds no recordings"),
        ("a.wav --standard arrete", "Recordings need a calibration"),
        ("a.wav --standard arrete --full-scale -3", "full-scale level, as given, is -3"),
        ("a.wav --standard arrete --calibrator a.wav", "--calibrator-level"),
    ],
)
def test_unusable_input_gets_one_message_and_status_2(acoustics, line, message):
    done = acoustics(line)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr and done.stderr.count("\n") == 1


def test_metas_7_4_3_an_alarm_signal_counts_only_under_its_own_standard(acoustics, tmp_path):
    time = np.arange(30 * 8000) / 8000
    tone = sum(0.2 / k * np.sin(2 * np.pi * 380 * k * time) for k in range(1, 6))
    samples = np.pad(tone, 3 * 8000) + np.random.default_rng(3).normal(0, 1e-4, 36 * 8000)
    soundfile.write(tmp_path / "end.wav", samples, 8000)
    done = acoustics("mobile.csv --standard arrete --json --alarm", tmp_path / "end.wav")
    assert (done.returncode, json.loads(done.stdout)["alarms"][0]["pass"]) == (0, True)

    alarms = [judge_file(tmp_path / "end.wav")]
    assert Record(ArreteTest(Measurements({}, {0: {"A": 120}})), alarms).passed
    swiss = Record(TypeTest(Reader().directions(EXAMPLES / "spectra.csv"), Geometry(1)), alarms)
    assert not swiss.passed
    assert "Not a signal of this standard" in report_html(swiss)
