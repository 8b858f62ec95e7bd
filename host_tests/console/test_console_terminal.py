"""CO-1: typing, raw mode, and ports that misbehave."""

import json
import random

import pytest

from support.console import PROMPT, RAW_BANNER, body, pulse, python
from support.long import thinned

CLOCK = "time            -\r\n"
ALARM = pulse(1, 3000)


def test_co1_every_line_ending_gives_one_reply(session):
    run = session("clock\r", "clock\n", "clock\r\n", "clock\r\0", "clock\r", "\n", "\n", "\r\r")
    answer = f"clock\r\n{CLOCK}{PROMPT}"
    assert run.replies == [answer] * 5 + ["", f"\r\n{PROMPT}", f"\r\n{PROMPT}" * 2]


def test_co1_backspace_delete_and_ctrl_u_erase_and_stop_at_the_prompt(session):
    run = session("\b\x7fclx\bocx\x7fk\r", "abc\x15clock\r")
    assert run.replies[0] == f"clx\b \bocx\b \bk\r\n{CLOCK}{PROMPT}"
    assert run.replies[1] == "abc" + "\b \b" * 3 + f"clock\r\n{CLOCK}{PROMPT}"


@pytest.mark.parametrize("up, down", [("\x1b[A", "\x1b[B"), ("\x1bOA", "\x1bOB"), ("\x10", "\x0e")])
def test_co1_history_goes_both_ways_and_stops_at_its_ends(session, up, down):
    run = session("clock\rfaults\rfaults\r", up, up, up, down, down, down, up + up + "\r")
    erase = "\b \b"
    assert run.replies[1:7] == [
        "faults",
        erase * 6 + "clock",
        "",
        erase * 5 + "faults",
        erase * 6,
        "",
    ]
    assert run.replies[7].endswith(CLOCK + PROMPT)


def test_co1_other_keys_and_noise_leave_the_line_alone(session):
    keys = b"\x1b[C \x1b[1;5D \x1b[3~ \x1bOP \x1b[200~ \x1b \xff \xc3 \x04 \x05 \x00 \x1a \x1b[\x00"
    run = session(*(b"cl" + key + b"ock\r" for key in keys.split(b" ")))
    assert set(run.replies) == {f"clock\r\n{CLOCK}{PROMPT}"}


def test_co1_ctrl_c_drops_the_line(session):
    assert session("mainten\x03clock\r").replies[0].endswith(f"{PROMPT}clock\r\n{CLOCK}{PROMPT}")


def test_co1_the_start_of_an_overlong_line_is_not_run(session):
    run = session("restart" + " " * 200 + "x\r", "clock\r", key="test")
    assert "error" in run.replies[0] and not run.restarts
    assert body(run.replies[1]) == CLOCK


def test_co1_a_mistyped_secret_is_neither_repeated_nor_remembered(session):
    run = session("wifi_password = hunter22\r", "settings hunter22\r", "\x1b[A\x1b[A", key="test")
    assert "hunter22" not in body(run.replies[0]) + body(run.replies[1])
    assert run.replies[2] == ""


def test_co1_raw_mode_follows_micropythons_protocol(session):
    run = session("\r\x03\r\x01", "\x04", "print(clock())\x04", "import os\x04", "\r\x02")
    assert run.replies[0].endswith(RAW_BANNER)
    assert run.replies[1] == f"OK\r\nMPY: soft reboot\r\n{RAW_BANNER}"
    assert run.replies[2] == f"OK{CLOCK}\x04\x04>"
    assert run.replies[3].startswith("OK\x04error: ") and run.replies[3].endswith("\x04>")
    assert run.replies[4].endswith(PROMPT) and not run.restarts


def test_co1_raw_paste_grants_a_window_for_each_one_used(session):
    run = session("\x01", "\x05A\x01", "clock()" + " " * 56, " ", " " * 64, "\x04")
    assert run.replies[1:] == ["R\x01\x40\x00\x01", "", "\x01", "\x01", f"\x04{CLOCK}\x04\x04>"]


@pytest.mark.parametrize("left_at", ["\x01", "\x01stat", "\x01\x05", "\x01\x05A\x01print("])
def test_co1_abandoned_raw_mode_ends_even_while_someone_types(session, left_at):
    run = session(left_at, *["clock\r", 500] * 4, "\rclock\r")
    assert run.replies[1] == ""
    assert run.replies[-1].endswith(CLOCK + PROMPT)


def test_co1_an_unread_port_never_blocks_a_pico(session):
    run = session(
        ALARM, python("usb.is_read = False"), "help\r" * 50, python("usb.is_read = True"), "\x03"
    )
    assert run.blocked_writes == 0


def test_co1_output_returns_with_its_reader(session):
    unread = python("usb.is_read = False")
    run = session(
        unread, "help\r" * 5, python("usb.fifo = bytearray(); usb.is_read = True"), "clock\r"
    )
    assert run.replies[-1] == f"clock\r\n{CLOCK}{PROMPT}"


def test_co1_an_esp32_whose_poll_lies_blocks_once_and_not_again_in_that_alarm(session):
    run = session(
        ALARM,
        python("usb.is_read = False"),
        *["help\r", 4000] * 5,
        python("usb.is_read = True"),
        60_000,
        "clock\r",
        chip="esp32s3",
    )
    assert run.blocked_writes == 1
    assert run.replies[-1].endswith(CLOCK + PROMPT)


def test_co1_a_cable_pulled_in_a_reply_is_survived(session):
    pull = python("send(b'help\\r' * 9); turn(); usb.pulled = True")
    run = session(pull, 10_000, python("usb.pulled = False"), "\x03clock\r")
    assert run.replies[-1].endswith(CLOCK + PROMPT)


def test_co1_ctrl_c_ends_a_long_journal(session):
    fill = python("for n in range(9): events.report('order', 'general', 'started', 'S1', n)")
    run = session(fill, "journal\rclock\r", "journal\r\x03")
    assert run.replies[1].count("general") == 9 and run.replies[1].endswith(CLOCK + PROMPT)
    assert "interrupted" in run.replies[2] and "general" not in run.replies[2]


def test_rc7_an_idle_console_wakes_ten_times_a_second_and_allocates_nothing(session):
    locked = "import micropython as m; m.heap_lock(); value = console.turn(); m.heap_unlock()"
    assert session("help\r", 4000, python(locked)).values[-1] == 100


def test_rc7_an_endless_line_takes_bounded_turns_and_no_memory(session):
    used = "import gc; gc.collect(); value = gc.mem_alloc()"
    # The line is alive at both weighings: the collector is conservative, and can keep garbage.
    line = "line = b'x' * 200_000; "
    run = session("\r", python(line + used), python("send(line); settle(); " + used), "\rclock\r")
    assert run.values[2] - run.values[1] < 2000
    assert run.turn_bytes_max <= 2048
    assert run.replies[-1].endswith(CLOCK + PROMPT)


NAMES = (
    "status faults inputs journal settings version help clock clear restart maintenance "
    "stage configure general water unlock print("
).split()
ARGUMENTS = (
    "force json ( ) ' \" , =True 0 -1 99999999999999999999999 horn-1 e30= W10= = %s {} ; \\ "
    "2027-03-03T10:59:50Z 2027-02-30T25:61:61Z"
).split()
FRAMES = [("\x02", "\r"), ("\x01", "\x04"), ("\x01\x05A\x01", "\x04"), ("", "\n"), ("\x1b[A", "")]


def noise(generator):
    """A nearly right command, typed, raw or pasted, and often damaged."""
    arguments = generator.choices(ARGUMENTS, k=generator.choice([0, 0, 1, 1, 2, 30]))
    before, after = generator.choice(FRAMES)
    line = (before + " ".join([generator.choice(NAMES), *arguments]) + after).encode()
    place = generator.randrange(len(line) + 1)
    return line[:place] + generator.randbytes(generator.choice([0, 0, 0, 1, 40])) + line[place:]


@pytest.mark.parametrize(
    "seed, key", thinned([(1, "service"), (2, "test"), (3, "blocked"), (4, None)], every=2)
)
def test_co1_fuzz_gives_no_order_no_crash_and_no_change_without_the_key(session, seed, key):
    generator = random.Random(seed)
    stream = b"".join(noise(generator) for _ in range(600))
    run = session(stream, "\x02", "status json\r", key=key)
    assert "failed with" not in run.replies[0]
    assert run.replies[0].count("site_id") >= 5, "the fuzz reaches the commands"
    assert json.loads(body(run.replies[-1]))["alarm"] is None
    kinds = {event[0] for event in run.events}
    assert not kinds & {"order", "alarm", "lock"}
    if key == "service":
        assert not kinds and not run.restarts
    if key == "test":
        assert "maintenance" not in run.restarts
