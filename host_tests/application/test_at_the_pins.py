"""IN-2, SQ-2, RC-4, RC-8 and SpT-21's tables, with the whole firmware on the bench."""

import random
import sys

import numpy as np
import pytest

from support import bench
from support.proofs import DEVICE

sys.path.append(str(DEVICE))
from model import Model

from support.long import thinned

SETUP = {
    "idle": "",
    "general": "10 pulse S1 3\n",
    "water": "5 pulse S2 3\n10 pulse S4 3\n",
    "silent": "10 pulse S6 3\n",
    "unlocked": "5 pulse S2 3\n",
    "unlocked general": "5 pulse S2 3\n10 pulse S1 3\n",
    "unlocked silent": "5 pulse S2 3\n10 pulse S6 3\n",
    "blocked": "10 mode blocked\n",
    "unlocked blocked": "5 pulse S2 3\n10 mode blocked\n",
    "no horn": "1 fault horn-1 on\n1 fault horn-2 on\n",
    "unlocked no horn": "1 fault horn-1 on\n1 fault horn-2 on\n5 pulse S2 3\n",
}


@pytest.mark.parametrize(
    ("table", "before", "order", "row", "verdict"),
    [
        (11, "blocked", "pulse S1 3", "0000", "error"),
        (11, "no horn", "pulse S1 3", "0010", "error"),
        (11, "idle", "pulse S1 3", "0011", "triggered"),
        (11, "water", "pulse S1 3", "1111", "refused"),
        (12, "blocked", "pulse S6 3", "0000", "error"),
        (12, "idle", "pulse S6 3", "0010", "triggered"),
        (12, "general", "pulse S6 3", "0011", "refused"),
        (12, "water", "pulse S6 3", "1111", "refused"),
        (13, "idle", "pulse S4 3", "0000", "refused"),
        (13, "silent", "pulse S4 3", "0010", "refused"),
        (13, "general", "pulse S4 3", "0011", "refused"),
        (13, "unlocked blocked", "pulse S4 3", "1000", "error"),
        (13, "unlocked general", "pulse S4 3", "1011", "refused"),
        (13, "unlocked no horn", "pulse S4 3", "1110", "error"),
        (13, "unlocked silent", "pulse S4 3", "1111", "triggered"),
        (14, "idle", "press reception-test", "0010", "triggered"),
        (14, "idle", "press post-general", "0011", "triggered"),
        (14, "unlocked no horn", "press water", "1110", "error"),
        (14, "unlocked", "press post-water", "1111", "triggered"),
    ],
)
def test_spt21_every_reachable_row_of_tables_11_to_14(tmp_path, table, before, order, row, verdict):
    run = bench.run(f"{SETUP[before]}20 {order}\n50 end", tmp_path)
    judged = run.verdicts[-1]
    assert (judged.clause, judged.quittances, judged.outcome) == (f"table {table}", row, verdict)
    # SQ-2: the same row holds when table 5 counts from the end of the pulse.
    later_s = judged.judged_us / 1e6 + 3
    assert "".join(str(run.value_at(f"SQ{number}", later_s)) for number in (4, 5, 6, 7)) == row


def test_spt21_table_16_sq3_one_mode_at_every_instant(tmp_path):
    run = bench.run("2 mode test\n3 mode blocked\n4 mode service\n5 end", tmp_path)
    spans = sorted(
        (*span, name) for name in ("SQ13", "SQ14", "SQ15") for span in run.closures(name)
    )
    assert [name for _, _, name in spans] == ["SQ13", "SQ14", "SQ15", "SQ13"]
    for (_, opened_s, _), (closed_s, _, _) in zip(spans, spans[1:], strict=False):
        assert 0 <= closed_s - opened_s <= 0.010


@pytest.mark.parametrize("board", ["pico", "esp32"])
def test_in2_rc8_the_margins_hold_at_any_phase_and_over_the_wrap(tmp_path, board):
    widths_s = [2.58, 2.62, 3.38, 3.42] * 10
    starts_s = [5 + 6.0013 * index for index in range(len(widths_s))]
    lines = [
        f"{start:.4f} pulse S1 {width}" for start, width in zip(starts_s, widths_s, strict=True)
    ]
    lines += [f"{start_s + 4:.4f} pulse stop 0.2" for start_s in starts_s]
    run = bench.run("\n".join(lines), tmp_path, board=board, wrap_at_s=12.5)
    assert [run.value_at("SQ6", start_s + 3.9) for start_s in starts_s] == [0, 1, 1, 0] * 10


@pytest.mark.parametrize("board", ["pico", "pico-pwm", "esp32"])
def test_sq2_rc4_answers_come_in_time_and_the_flash_waits(tmp_path, board):
    scenario = "2 pulse S2 3\n6 pulse S6 3\n10 pulse S4 3\n14 pulse S3 3\n18 press stop\n22 end"
    run = bench.run(scenario, tmp_path, audio=True, board=board, wrap_at_s=15)
    for contact, order_s in (("SQ4", 5), ("SQ6", 9), ("SQ5", 13)):
        assert 0 <= run.closures(contact)[0][0] - order_s <= 0.1
    loud_s = np.flatnonzero(np.abs(run.audio()) > 0.3) / 48_000
    assert 13 <= loud_s[0] <= 13.1
    assert loud_s[0] <= run.closures("SQ7")[0][0] <= loud_s[0] + 0.5
    assert loud_s[-1] > 18 and np.abs(run.audio(18.2)).max() < 0.001
    writes_s = [time_us / 1e6 for time_us, _ in run.run.flash_writes]
    # Only the silent alarm's first pause is free, and the instant before the water alarm (HE-6).
    barred = [(2, 5), (6, 9.8), (10, 13), (loud_s[0], loud_s[-1])]
    assert not [time_s for time_s in writes_s for start, end in barred if start < time_s < end]
    assert writes_s[-1] > 18 and run.run.underruns == 0


def test_rc4_a_pulse_that_begins_in_a_stall_of_400_ms_still_sounds(tmp_path):
    hook = """
        from sim import clock
        clock.call_at_us(7_000_000, lambda: setattr(flash, "page_us", 400_000))
    """
    run = bench.run("5 pulse S2 3\n8.3 pulse S1 3\n13 expect SQ6 closed", tmp_path, hook=hook)
    assert any(time_us < 8_300_000 < time_us + 400_000 for time_us, _ in run.run.flash_writes)


def bouncing(generator, contact, start_s, width_s):
    for edge_s, settled, other in (
        (start_s, "close", "open"),
        (start_s + width_s, "open", "close"),
    ):
        offsets_ms = sorted(generator.sample(range(1, 9), 2 * generator.randrange(4)))
        for index, offset_ms in enumerate([0, *offsets_ms]):
            yield f"{edge_s + offset_ms / 1000:.3f} {other if index % 2 else settled} {contact}"


@pytest.mark.parametrize("seed", thinned(range(4), every=4))
def test_in2_to_in4_ar1_to_ar3_random_traffic_with_bounce_against_the_model(tmp_path, seed):
    generator, model = random.Random(seed), Model({})
    lines, ends_s, alarms = [], 0, 0
    for slot_s in range(5, 700, 7):
        # Every order falls 3.5 s into a slot of 7 s, so no alarm ends within a second of one.
        order_s, before = slot_s + 3.5, model.running
        if model.running and ends_s <= order_s + 0.1:
            model.signal_ends()
            before = None
        contact, other = generator.sample(["S1", "S2", "S3", "S4", "S5", "S6"], 2)
        kind = generator.choice(["valid"] * 4 + ["short", "long", "overlap", "spike", "stop"])
        limits_s = {"short": (0.05, 2.56), "long": (3.44, 3.9)}.get(kind, (2.64, 3.36))
        width_s = round(generator.uniform(*limits_s), 3)
        if kind == "stop":
            lines.append(f"{order_s} press stop")
            model.order("stop")
        else:
            lines += bouncing(generator, contact, order_s - width_s, width_s)
        if kind in ("overlap", "spike"):
            lines.append(f"{slot_s + 2} pulse {other} {0.03 if kind == 'overlap' else 0.008}")
        if kind in ("valid", "spike"):
            model.pulse(contact)
        if model.running and model.running != before:
            ends_s = order_s + (349.5 if model.running == "water" else 60)
            alarms += 1
        for number, closed in model.contacts().items():
            lines.append(f"{order_s + 0.5} expect SQ{number} {'closed' if closed else 'open'}")
    bench.run("\n".join(lines), tmp_path, wrap_at_s=generator.uniform(100, 600))
    assert alarms >= 5


def test_ar1_an_order_that_arrives_as_the_same_alarm_ends_is_heard(tmp_path):
    # A stall between the pulse's last edge and its confirmation covers the end of the first run.
    hook = """
        import asyncio
        from sim import clock

        async def stall():
            clock.spend_us(150_000)

        clock.call_at_us(16_961_000, lambda: asyncio.create_task(stall()))
    """
    scenario = "profile fr-dam\n2 pulse S4 3\n13.95 pulse S4 3\n19 end"
    run = bench.run(scenario, tmp_path, audio=True, hook=hook)
    assert [opened_s for _, opened_s in run.closures("SQ6")] == [None]
    assert run.audio(17.5, 18).max() > 0.5


@pytest.mark.parametrize("before", ["", "7 pulse S6 3\n"])
def test_rc3_a_lock_outlives_a_power_cut_soon_after(tmp_path, before):
    scenario = f"2 pulse S2 3\n{before}13.5 pulse S3 3\n16.6 power off\n17 power on\n19 end"
    run = bench.run(scenario, tmp_path)
    assert [run.value_at("SQ4", time_s) for time_s in (16, 19)] == [1, 0]
