"""Ways in which a siren could lose an order, sound unasked or hide a dead part."""

from pathlib import Path

import pytest

from support import bench

HERE = Path(__file__).parent
MISHAPS = (HERE / "device" / "mishaps.py").read_text()
SCENARIOS = sorted(path.stem for path in (HERE / "scenarios").glob("*.txt"))
HOOKS = {
    "mobile-buttons-unread": "pins_unreadable(10)",
    "slow-converter-unlocks": "horns_draw(2000)",
    "start-up-hangs-after-an-alarm": "flash_reads_hang(flash, 12, 125)",
    "wrong-bit-frees-a-stuck-post": "selection_goes_astray(130, channel=2)",
    "wrong-bit-hides-the-key": "output_on_port_b(0x02, nth=1)",
    "wrong-bit-hides-the-mains": "output_on_port_b(0x10, nth=1)",
    "wrong-bit-in-a-horn-current": "no_current_reads_as_4_amperes(67.75)",
    "wrong-bit-in-the-clock": "wrong_hour()",
}
JOURNALLED = ("power-cut-in-an-alarm", "supply-collapses-under-load")


def play(name, tmp_path, hook):
    text = (HERE / "scenarios" / f"{name}.txt").read_text()
    run = bench.run(text, tmp_path, hook=hook and MISHAPS + hook, check=False)
    assert run.results.scenario.expectations and run.failures == []
    return run


@pytest.mark.parametrize("name", SCENARIOS)
def test_scenario(tmp_path, name):
    run = play(name, tmp_path, HOOKS.get(name))
    assert ("struck" in run.console) == (name in HOOKS)
    assert name == "mobile-buttons-unread" or not run.results.tracebacks
    if name in JOURNALLED:
        journal = run.console.partition("siren> journal")[2]
        assert "general" in journal and "cut-short" in journal


@pytest.mark.parametrize("name", ["wrong-bit-hides-the-key", "wrong-bit-hides-the-mains"])
def test_a_set_up_that_is_sent_twice_may_be_spoilt_the_second_time(tmp_path, name):
    play(name, tmp_path, HOOKS[name].replace("nth=1", "nth=2"))


def test_rc4_no_erase_joins_two_closures_of_a_polled_line_that_chatters(tmp_path):
    scenario = "0 fault flash-slow on\n5 every 1.53 until 90 pulse S1 1.4\n93 expect SQ9 closed"
    assert bench.run(scenario, tmp_path, board="esp32").closures("SQ6") == []


def test_in3_no_erase_makes_a_closure_of_hum_on_a_polled_line(tmp_path):
    scenario = "profile fr-national\nset trigger held\n0 fault flash-slow on\n"
    scenario += "2 every 0.01 until 45 pulse S1 0.006\n"
    scenario += "3 every 2.003 until 44 mode test\n4 every 2.003 until 44 mode service\n"
    run = bench.run(scenario + "46 type journal 200\n49 end", tmp_path, board="esp32")
    assert "selected" in run.console and "S1" not in run.console


def test_in3_no_erase_makes_a_new_order_of_a_held_contact_with_brief_gaps(tmp_path):
    scenario = "profile fr-dam\nset trigger held\n0 fault flash-slow on\n2 close S4\n"
    scenario += "6 every 0.02003 until 50 open S4\n6.008 every 0.02003 until 50.1 close S4\n"
    scenario += "18 every 2.003 until 44 mode test\n19 every 2.003 until 44 mode service\n"
    assert len(bench.run(scenario + "50 end", tmp_path, board="esp32").closures("SQ6")) == 1


def gaps(name, from_s, until_s, period_ms, open_ms):
    every = f"every {period_ms / 1000} until"
    text = f"{from_s:.4f} {every} {until_s:.4f} open {name}\n"
    return text + f"{from_s + open_ms / 1000:.4f} {every} {until_s + 0.03:.4f} close {name}\n"


@pytest.mark.parametrize("board", ["pico", "esp32"])
def test_in3_brief_gaps_end_no_pulse_that_they_do_not_outweigh(tmp_path, board):
    scenario = ""
    for index, noise in enumerate([(6, 1), (10, 3), (10, 4), (8.333, 3), (16.667, 6), (20, 7)]):
        at_s, name = 2 + 4.0013 * index, ("S2", "S3")[index % 2]
        scenario += f"{at_s:.4f} close {name}\n{gaps(name, at_s + 1, at_s + 2, *noise)}"
        scenario += f"{at_s + 3:.4f} open {name}\n"
    run = bench.run(scenario + "26 type journal 40\n28 end", tmp_path, board=board)
    assert run.console.count("lock done") == 6


@pytest.mark.parametrize("board", ["pico", "esp32"])
@pytest.mark.parametrize(("period_ms", "closed_ms"), [(8.333, 3), (10, 3), (4, 1), (20, 7)])
def test_in2_in3_hum_on_a_line_stretches_none_of_its_pulses(tmp_path, board, period_ms, closed_ms):
    scenario = ""
    for index, width_s in enumerate((3.3, 2.5, 2.7, 2.0)):
        at_s = 2 + 5.0013 * index
        scenario += f"{at_s:.4f} pulse S2 {width_s}\n{at_s + width_s + 0.0013 * (index + 1):.4f} "
        scenario += f"every {period_ms / 1000} until {at_s + 4.7:.4f} pulse S2 {closed_ms / 1000}\n"
    run = bench.run(scenario + "22 type journal 40\n24 end", tmp_path, board=board)
    assert (run.console.count("unlock done"), run.console.count("too-short")) == (2, 2)


def test_lo2_a_button_with_tiny_gaps_counts(tmp_path):
    scenario = "2 pulse enable 2\n2 close general\n" + gaps("general", 2.002, 3.9, 10, 1)
    assert bench.run(scenario + "4 open general\n5 end", tmp_path).closures("SQ6")


@pytest.mark.parametrize("board", ["pico", "esp32"])
def test_in5_no_gap_at_start_up_makes_an_order_of_a_welded_contact(tmp_path, board):
    lines = ["profile fr-dam", "set trigger held", "0 close S1"]
    for phase in range(5):
        reset_s = 1 + 3.5 * phase
        gap_s = reset_s + 0.3 + 0.002 * phase
        lines += [f"{reset_s} reset", f"{gap_s:.3f} every 0.01 until {reset_s + 0.6} open S1"]
        lines += [f"{gap_s + 0.003:.3f} every 0.01 until {reset_s + 0.7} close S1"]
    assert bench.run("\n".join([*lines, "19 end"]), tmp_path, board=board).closures("SQ6") == []


@pytest.mark.parametrize("fault", ["converter-frozen", "i2c-absent", "task-cabinet"])
@pytest.mark.parametrize("period_s", [9, 0.175, 0.41])
def test_sq4_the_post_works_again_whenever_a_fault_ends(tmp_path, fault, period_s):
    lines = []
    for phase in range(6):
        at_s, lasts_s = 2 + 12.037 * phase, min(0.83 * period_s, 3)
        lines += [f"{at_s:.3f} every {period_s} until {at_s + 3:.3f} fault {fault} on"]
        lines += [f"{at_s + lasts_s:.3f} every {period_s} until {at_s + 4:.3f} fault {fault} off"]
        lines += [f"{at_s + 6:.3f} press post-unlock", f"{at_s + 8:.3f} expect SQ4 closed"]
        lines += [f"{at_s + 8.1:.3f} pulse S3 3"]
    assert bench.run("\n".join(lines), tmp_path, check=False).failures == []


@pytest.mark.parametrize(
    ("board", "task", "period_s", "told"),
    [
        ("esp32", "control", 4, "SQ9 closed"),
        ("pico", "cabinet", 1, "SQ9 closed"),
        ("pico-mobile", "cabinet", 1, "READY open"),
    ],
)
def test_he1_a_task_that_keeps_stopping_is_told(tmp_path, board, task, period_s, told):
    scenario = "profile ch-mobile\n" if board == "pico-mobile" else ""
    scenario += f"5 every {period_s} until 100 fault task-{task} on\n"
    scenario += f"{5 + 0.7 * period_s} every {period_s} until 100 fault task-{task} off\n"
    run = bench.run(f"{scenario}100 expect {told}", tmp_path, board=board, check=False)
    assert run.failures == []


@pytest.mark.parametrize(("period_ms", "closed_ms"), [(5, 4), (10, 8)])
def test_in3_hum_in_step_with_the_polling_is_no_closure(tmp_path, period_ms, closed_ms):
    hum = f"every {period_ms / 1000} until {{}} pulse S1 {closed_ms / 1000}\n"
    starts_s = [2 + 4.0007 * phase for phase in range(7)]
    scenario = "".join(f"{at_s:.4f} " + hum.format(f"{at_s + 3:.4f}") for at_s in starts_s)
    run = bench.run(scenario + "31 pulse S1 2.62\n35 end", tmp_path, board="esp32")
    assert [round(closure[0], 1) for closure in run.closures("SQ6")] == [33.6]


@pytest.mark.parametrize(("width_s", "state"), [(1.4, "closed"), (0.9, "open")])
def test_lo2_he4_one_wrong_bit_neither_loses_nor_makes_a_press_at_the_post(
    tmp_path, width_s, state
):
    # The odd period moves the press through the converter's round of inputs.
    plan = [(round(5 + 7.013 * trial, 3), 1 + trial % 13) for trial in range(52)]
    scenario = "".join(
        f"{at_s} pulse post-unlock {width_s}\n{at_s + 2:.3f} expect SQ4 {state}\n"
        f"{at_s + 2.5:.3f} pulse S3 3\n"
        for at_s, _ in plan
    )
    run = bench.run(scenario, tmp_path, hook=MISHAPS + f"garble_transfers(0x49, {plan})")
    assert run.console.count("struck") == len(plan)


@pytest.mark.parametrize("board", ["pico", "pico-pwm"])
def test_he5_the_default_settings_judge_a_class_d_channel_by_the_probe(tmp_path, board):
    scenario = "amplifier class-d\nset silent_alarm_s 10\n0 fault horn-2 on\n2 pulse S6 3\n"
    run = bench.run(scenario + "17 type journal\n19 end", tmp_path, board=board)
    assert "horn-1 passed" in run.console and "horn-2 failed" in run.console
