"""The controller's own sound passes, rendered or taken from the bench."""

import pytest

from sirenctl.firmware.render import render
from sirenctl.recording import SIGNALS, judge_file
from support import bench
from support import recordings as made
from support.long import long, thinned

QUICK = ("ch-general", "fr-end", "dam-test")
ORDERS = {
    "ch-general": "2 pulse S1 3\n67 end",
    "ch-water": "2 pulse S2 3\n6 pulse S4 3\n361 end",
    "fr-alert": "profile fr-national\n2 pulse S1 3\n320 end",
    "fr-test": "profile fr-national\n2 pulse S4 3\n108 end",
    "fr-end": "profile fr-national\n2 pulse S2 3\n37 end",
    "dam-alert": "profile fr-dam\n2 pulse S1 3\n129 end",
    "dam-test": "profile fr-dam\n2 pulse S4 3\n19 end",
    "dam-end": "profile fr-dam\n2 pulse S2 3\n37 end",
}


def assert_passes(path, signal):
    judgement = judge_file(path)
    assert (judgement.signal, judgement.verdict) == (signal, "pass"), judgement.reason


@pytest.mark.parametrize("signal", [name if name in QUICK else long(name)[0] for name in SIGNALS])
def test_the_bench_audio_passes(tmp_path, signal):
    bench.run(ORDERS[signal], tmp_path, audio=True)
    assert_passes(next(tmp_path.rglob("audio.wav")), signal)


@pytest.mark.parametrize(
    ("signal", "settings", "suffix"),
    [
        *long(("ch-general", {}, "wav")),
        ("fr-test", {}, "wav"),
        ("fr-end", {}, "wav"),
        *long(("fr-end", {"fr_end_ramps": True}, "wav")),
        *long(("dam-end", {}, "wav")),
        ("dam-test", {}, "wav"),
        ("dam-test", {}, "mp3"),
        *long(("dam-test", {}, "ogg")),
    ],
)
def test_a_rendered_file_passes_with_no_silence_around_it(tmp_path, signal, settings, suffix):
    assert_passes(made.save(tmp_path / f"a.{suffix}", render(signal, settings), 48000), signal)


@pytest.mark.parametrize("missing", thinned([100, 4800, 12345, 30001], every=2))
def test_a_rendered_file_that_lacks_its_end_is_not_judged(tmp_path, missing):
    path = made.save(tmp_path / "a.wav", render("dam-test", {})[: -missing - 200], 48000)
    assert judge_file(path).verdict == "cannot judge"
