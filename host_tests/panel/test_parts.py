"""The meter, the speaker and the verdicts, without a screen."""

import sys

import numpy as np
import pytest

from sirenctl.bench import fgp, runner, scenario, story
from sirenctl.bench.trace import Change, Trace
from sirenctl.panel import installation
from sirenctl.panel.events import ENTRIES_MAX, Events
from sirenctl.panel.meter import Meter
from sirenctl.panel.session import CONSOLE_MAX_BYTES, Session
from sirenctl.panel.speaker import Speaker
from support.run import wait_until


def sawtooth(pitch_hz, count=4800):
    turns = pitch_hz * np.arange(count) / 48_000
    wave = sum(np.sin(2 * np.pi * k * turns) / k for k in range(1, 24_000 // pitch_hz + 1))
    return (wave * 15_000).astype("<i2").tobytes()


@pytest.mark.parametrize("pitch_hz", [76, 200, 251, 380, 399, 19_000])
def test_pitch_is_measured_to_half_a_hertz_and_does_not_outlast_the_sound(pitch_hz):
    meter = Meter()
    assert meter.read(0) is None
    meter.add(48_000, sawtooth(pitch_hz))
    assert meter.read(1_100_000).pitch_hz == pytest.approx(pitch_hz, abs=0.5)
    assert meter.read(1_300_000) is None


def test_speaker_skips_missing_players_and_plays_24_db_down_then_muted(tmp_path):
    heard = tmp_path / "heard"
    speaker = Speaker(players=[[tmp_path / "missing"], ["sh", "-c", 'exec cat >"$0"', heard]])
    speaker.keep_up(0)
    loud = np.full(100, 32_000, "<i2").tobytes()
    speaker.play(50, loud)
    speaker.muted = True
    speaker.play(150, loud)
    wait_until(lambda: heard.exists() and heard.stat().st_size == 500)
    speaker.close()
    assert np.fromfile(heard, "<i2").tolist() == [0] * 50 + [2019] * 100 + [0] * 100


def test_player_that_finds_no_device_is_given_up_but_none_starts_while_muted():
    speaker = Speaker(muted=True, players=[["false"]])
    speaker.keep_up(0)
    assert speaker._player is None and not speaker.absent
    speaker.muted = False
    wait_until(lambda: speaker.keep_up(1_000_000) or speaker.absent)


def test_player_that_never_reads_does_not_hold_up_the_bench():
    speaker = Speaker(players=[[sys.executable, "-c", "import signal; signal.pause()"]])
    speaker.keep_up(0)
    player = speaker._player
    for block in range(100):
        speaker.play(block * 4800, bytes(9600))
    speaker.close()
    assert player.returncode is not None


def test_spt21_table5_live_verdicts_come_when_due_and_equal_those_of_the_whole_run():
    script = {
        1.0: "+S1", 4.0: "-S1 +SQ6 +SQ7", 30.0: "+S6", 33.0: "-S6", 64.0: "-SQ7 -SQ6",
        70.0: "+SQ6", 73.0: "-SQ6", 80.0: "+S2", 83.0: "-S2 +SQ4", 100.0: "+S3", 104.0: "-S3",
        110.0: "+S4", 113.0: "-S4", 130.0: "+SQ6 +SQ7", 150.0: "-SQ7 -SQ6",
    }  # fmt: skip
    events, whole, told_s = Events(installation.describe("ch-fixed")), Trace(), []
    for tenth in range(1600):
        for word in script.get(tenth / 10, "").split():
            change = Change(tenth * 100_000, word[1:], word[0] == "+")
            whole.add(*change)
            events.add_contact(change)
        events.advance(tenth * 100_000)
        told_s += [tenth // 10] * (len(events.entries) - len(told_s))
    assert told_s == [26, 38, 73, 90, 104, 125, 138]
    expected = [story.entry_of(verdict)[1:] for verdict in fgp.judge(whole, 160_000_000)]
    assert [entry[1:] for entry in events.entries] == expected


def test_a_day_of_orders_and_console_output_is_not_kept():
    session = Session(installation.describe("ch-fixed"), Speaker(players=()))
    for minute in range(1440):
        session.on_contact(Change(minute * 60_000_000, "S3", True))
        session.on_contact(Change(minute * 60_000_000 + 3_000_000, "S3", False))
        session.events.advance(minute * 60_000_000 + 59_000_000)
        session.on_console(b"line\r\n" * 20)
    assert len(session.events.entries) == ENTRIES_MAX
    assert not list(session.events.trace)
    assert len(session.console) <= CONSOLE_MAX_BYTES


def test_bench_that_does_not_record_passes_everything_on_and_keeps_little(tmp_path):
    class Counter(runner.Listener):
        samples = printed = 0

        def on_audio(self, first_sample, samples):
            self.samples += len(samples) // 2

        def on_console(self, printed):
            self.printed += printed.count(b"~")

    hook, out, counter = tmp_path / "hook.py", tmp_path / "out", Counter()
    hook.write_text("print('~' * 300_000)")
    plan = scenario.parse("profile ch-mobile\n1 press water\n2 reset\n5 end")
    options = runner.Options(realtime=True, record=False, hook=hook)
    run = runner.Bench(plan, out, options, counter).play()
    assert counter.samples > 48_000 and counter.printed > 299_999
    assert sorted(path.name for path in out.iterdir()) == ["console.txt", "flash.img"]
    assert (out / "console.txt").stat().st_size < 300_000
    assert len(run.boots) == 1 and len(list(run.trace)) <= 1
