"""HE-5 to HE-7 and HE-10: what only an alarm can find, and what it takes to undo that."""

import pytest

RESTARTS = pytest.mark.parametrize("restart", ["review", "reset", "power_cycle"])


def results(site):
    return [event[2] for event in site.take_events("horn")]


def run(site, contact="S1", length_ms=60_000):
    """An alarm to its end, with scans as close together as a probe needs."""
    site.wait(1000)
    site.pulse(contact)
    if contact == "S6":
        for _ in range(3):
            site.wait(5000)
            length_ms -= 5000
    site.wait(length_ms)


@pytest.mark.parametrize(
    ("settings", "idle_ma", "probe_ma", "result"),
    [
        ({}, 40, 50, "passed"),  # A class-D amplifier: the probe adds little to its idle draw.
        ({}, 40, 49, "failed"),
        ({}, 150, 150, "failed"),
        ({}, 500, 5899, "passed"),
        ({}, 0, 5900, "failed"),
        ({"horn_probe_min_ma": 100}, 40, 100, "passed"),  # A stored threshold keeps its meaning.
        ({"horn_probe_min_ma": 100}, 40, 99, "failed"),
        ({"horn_rise_min_ma": 30}, 40, 69, "failed"),
    ],
)
def test_he5_a_channel_is_judged_by_its_rise_and_on_both_sides(
    boot, settings, idle_ma, probe_ma, result
):
    site = boot(world={"idle-2": idle_ma, "horn-2": probe_ma}, **settings)
    run(site, "S6")
    assert results(site) == ["passed", result]
    assert site.faults_present() == ["horn-2"] * (result == "failed")


@pytest.mark.parametrize(("current_ma", "result"), [(50, "passed"), (49, "failed")])
def test_he5_the_1_percent_test_is_judged_by_the_rise_alone(boot, current_ma, result):
    site = boot(world={"idle-1": 40, "horn-1": current_ma}, horn_probe_min_ma=100)
    site.press("reception-test")
    site.wait(60_000)
    assert results(site) == [result, "passed"]
    site.set("horn-1", 3000)
    site.press("reception-test")
    site.wait(60_000)
    assert site.faults_present() == ["horn-1"] * (result == "failed"), "it disproves nothing"
    run(site, "S6")
    assert site.faults_present() == []


def test_he4_one_high_reading_at_rest_spoils_neither_health_nor_the_next_test(site):
    site["world['horn-1']"] = 20
    site.wait(1000)
    site.set("idle-1", 4000)
    assert site.faults_present() == []
    site.order("reception-test", "panel")
    site.wait(60_000)
    assert results(site) == ["passed", "passed"]


def test_he4_one_good_reading_does_not_close_sq7(boot):
    site = boot(horn_channels=1, world={"horn-1": 0})
    site.pulse("S1")
    site.wait(1000)
    for current_ma in (3000, 0, 3000):
        site.set("horn-1", current_ma)
        assert 7 not in site.closed()
    site.set("fresh", 0b1111110)
    assert 7 not in site.closed(), "the same reading is no second one"
    site.set("fresh", 1)
    assert 7 in site.closed()


def test_he4_a_stale_reading_is_no_evidence_at_rest_either(site):
    site["world['fresh']"] = 0b1111110
    site.set("idle-1", 4000)
    site.wait(1000)
    assert site.faults_present() == []


@pytest.mark.parametrize(
    ("bad", "good", "count", "result"),
    [
        (2, 2, 6, "passed"),  # 1.2 s of drop-outs, less a quarter of 1 s.
        (2, 2, 7, "failed"),
        (1, 1, 12, "passed"),
        (1, 1, 13, "failed"),  # 1.3 s, less a quarter of 1.2 s.
        (2, 8, 30, "passed"),  # A fifth of the time.
        (2, 7, 40, "failed"),
    ],
)
def test_he5_brief_drop_outs_add_up(boot, bad, good, count, result):
    site = boot(horn_channels=1)
    site.pulse("S1")
    site.wait(5000)
    for _ in range(count):
        for current_ma, scans in ((0, bad), (3000, good)):
            site["world['horn-1']"] = current_ma
            for _ in range(scans):
                site.scan(100)
    site.wait(60_000)
    assert (results(site), site.faults_present()) == ([result], ["horn-1"] * (result == "failed"))


def test_he5_a_gap_in_the_measurement_is_no_drop_out(boot):
    site = boot(horn_channels=1)
    site.pulse("S1")
    site.wait(5000)
    site.set("horn-1", None)
    site.wait(10_000)
    site.set("horn-1", 3000)
    site.wait(60_000)
    assert results(site) == ["passed"]


@pytest.mark.parametrize(("asleep_ms", "result"), [(2100, "passed"), (2200, "failed")])
def test_he5_an_amplifier_has_2_s_to_wake(boot, asleep_ms, result):
    site = boot(horn_channels=1)
    for _ in range(2):
        site.set("horn-1", 0)
        site.order("general", "panel")
        for _ in range(asleep_ms // 100):
            site.scan(100)
        assert 7 not in site.closed()
        site.set("horn-1", 3000)
        site.wait(60_000)
        assert results(site) == [result]


@RESTARTS
def test_he5_a_channel_that_runs_away_cannot_pass_and_the_key_does_not_mend_it(boot, restart):
    site = boot(horn_channels=1, world={"idle-1": 1000})
    site.wait(61_000)
    site.turn_key("blocked")
    site.set("idle-1", 0)  # The key cuts the amplifier's supply.
    site.wait(5000)
    getattr(site, restart)()
    site["world['idle-1']"] = 1000
    site.turn_key("service")
    site.order("general", "panel")
    site.wait(3000)
    assert site.closed() == [6, 8, 13]


def test_he5_current_in_a_pause_is_a_fault_after_a_second(site):
    site.pulse("S2")
    site.pulse("S4")
    site.wait(19_900)
    site["world['idle-2']"] = 3000
    for _ in range(12):
        site.scan(100)
    assert site.faults_present() == []
    site.scan(100)
    assert (site.faults_present(), site["controller.findings.found"]) == (["horn-2"], 0)


def test_he5_after_a_reset_a_probe_is_judged_only_once_the_idle_draw_is_known(boot):
    site = boot(world={"idle-1": 40, "horn-1": 40}, silent_alarm_s=10)
    site.pulse("S6")
    site.wait(5000)
    site.reset()
    site.wait(5000)
    assert results(site) == ["not-measured"] * 2


@pytest.mark.parametrize(("played_ms", "sq7"), [(25_000, True), (19_200, True), (19_199, False)])
@pytest.mark.parametrize("horns", [(3000, 0), (0, 3000), (0, 0)])
def test_rc2_sq7_returns_with_the_alarm_in_a_pause_and_is_measured_in_a_tone(
    boot, played_ms, horns, sq7
):
    site = boot(world={"horn-1": horns[0], "horn-2": horns[1]})
    site.pulse("S2")
    site.pulse("S4")
    site.wait(played_ms)
    site.reset()
    assert (7 in site.closed()) is (sq7 and any(horns))
    site.wait(200)
    assert (7 in site.closed()) is any(horns)


def test_he5_feedback_that_stays_closed_in_a_pause_is_kept_until_a_whole_alarm(boot):
    site = boot(profile="fr-dam", output="contactor")
    site.pulse("S4")
    site.wait(1000)
    site.set("feedback", True)
    site.wait(3500)
    assert (site.closed(), site.faults_present()) == ([1, 6, 13], ["contactor"])
    site.set("feedback", "follows")
    site.wait(70_000)
    assert (results(site), site.closed()) == (["failed"], [8, 13])
    run(site, "S4", 12_000)
    assert (results(site), site.closed()) == (["passed"], [1, 13])


@pytest.mark.parametrize("mode", ["service", "blocked"])
def test_he5_feedback_at_rest_is_followed_in_any_mode(boot, mode):
    site = boot(output="contactor", world={"key": mode})
    for feedback, state in (
        (True, "pending"),
        (None, "pending"),
        (False, "good"),
        (None, "unproven"),
    ):
        site.set("feedback", feedback)
        site.wait(1000)
        assert site.health()["contactor"] == state


def test_sg6_a_contactor_gets_no_time_to_wake(boot):
    site = boot(profile="fr-dam", output="contactor", world={"feedback": False})
    site.pulse("S4")
    site.wait(500)
    assert site.faults_present() == ["horn-1"]


def test_he1_a_proven_horn_is_unproven_while_it_cannot_be_measured(site):
    run(site)
    site.set("idle-1", None)
    assert (site.health()["horn-1"], site.health()["horn-2"]) == ("unproven", "good")


def find(site, fault):
    """Lets an alarm find the fault, and mends its cause."""
    place, bad = {
        "horn-2": ("world['horn-2']", 0),
        "battery": ("world['loaded_mv']", 21_999),
        "audio": ("player.stalled", True),
        "cut-short": ("note_ms", 0),
    }[fault]
    site.wait(1000)
    site.pulse("S1")
    good, site[place] = site[place], bad
    site.wait(3000)
    site[place] = good
    site.power_cycle() if fault == "cut-short" else site.wait(57_000)
    site.wait(61_000)
    contact = {"horn-2": 8, "battery": 10}.get(fault, 9)
    assert (site.faults_present(), site.closed()) == ([fault], [contact, 13])


FINDINGS = pytest.mark.parametrize("fault", ["horn-2", "battery", "audio", "cut-short"])


@FINDINGS
@RESTARTS
def test_he6_what_is_found_under_load_stays_until_an_alarm_runs_to_its_end(site, fault, restart):
    find(site, fault)
    getattr(site, restart)()
    site.pulse("S1")
    site.wait(59_000)
    site.press("stop")
    assert 1 not in site.closed(), "stopped"
    site.pulse("S1")
    site.reset()
    site.wait(60_000)
    assert 1 not in site.closed(), "it took a reset"
    run(site, "S6")
    assert (1 in site.closed()) is (fault == "audio"), "a probe is no load"
    run(site)
    assert site.closed() == [1, 13]


@pytest.mark.parametrize("fault", ["horn-2", "battery", "cut-short"])
def test_he6_an_alarm_that_was_not_measured_throughout_disproves_nothing(site, fault):
    find(site, fault)
    site.pulse("S1")
    site.wait(1000)
    site["world['horn-2']"] = site["world['battery_mv']"] = None
    site.wait(60_000)
    assert fault in site.faults_present()


@pytest.mark.parametrize("fault", ["battery", "cut-short"])
def test_he6_half_the_load_disproves_nothing_of_the_supply(site, fault):
    find(site, fault)
    site.set("horn-1", 0)
    run(site)
    assert site.faults_present() == ["horn-1", fault]


@pytest.mark.parametrize(("readings", "faults"), [(2, []), (3, ["battery"])])
def test_he6_an_inrush_is_no_sag(site, readings, faults):
    for _ in range(2):
        site.order("general", "panel")
        site.wait(1000)
        for level_mv in [18_000] * readings + [22_000] + [18_000] * 2:
            site.set("loaded_mv", level_mv)
        site["world['fresh']"] = 0b1011111
        site.wait(1000)
        site.order("stop", "panel")
        site["world['fresh']"] = 0b1111111
        site["world['loaded_mv']"] = "the same"
        site.scan(0)
    assert site.faults_present() == faults
    assert site["controller.battery.sagged_mv"] == (18_000 if faults else None)


def test_he6_a_battery_that_was_flat_at_rest_is_good_once_it_is_charged(site):
    site.set("battery_mv", 19_000)
    run(site)
    site.set("battery_mv", 26_000)
    assert site.closed() == [1, 13]


def test_he6_a_sag_is_found_in_an_alarm_that_resumed(site):
    site.pulse("S1")
    site["world['loaded_mv']"] = 18_000
    site.reset()
    site.wait(61_000)
    assert site.faults_present() == ["battery"]


def test_he6_a_stall_between_two_reviews_is_found(site):
    site.pulse("S1")
    site.wait(59_999)
    site["player.stalls"] = 1
    site.sample(1)
    site.review()
    assert site.faults_present() == ["audio"]
    run(site)
    assert site.faults_present() == []


@pytest.mark.parametrize(
    ("played_ms", "missing", "state"),
    [(999, False, "unproven"), (1000, False, "good"), (1000, True, "unproven")],
)
def test_he1_the_sound_device_is_proven_by_a_second_of_sound(site, played_ms, missing, state):
    site["player.missing"] = missing
    site.order("general", "panel")
    site.wait(played_ms)
    site.order("stop", "panel")
    site["player.missing"] = False
    site.review()
    assert site.health()["audio"] == state


@pytest.mark.parametrize(("source", "kinds"), [("S1", ["order", "alarm"]), ("repeat", ["alarm"])])
def test_he6_an_alarm_that_loses_its_supply_at_once_is_in_the_journal(boot, source, kinds):
    site = boot(repeat_after_s=5)
    site["clock.offset_s"], site["clock.up_s"] = 1000, 7
    site.pulse("S1")
    if source == "repeat":
        site.wait(66_000)
    site.take_events()
    site.power_cycle()
    subjects = {"order": "general", "alarm": "ch-general"}
    recalled = [[1, 7, 1007, kind, subjects[kind], "started", source, None] for kind in kinds]
    assert site["store.recalled"] == [*recalled, "written"]
    assert site["store.latest"][1] == ["ch-general", source, "cut-short", 1, 7, 1007]
    assert ["alarm", "ch-general", "cut-short", "", None] in site.take_events()
    site.power_cycle()
    assert site.take_events("alarm") == [], "once"


def test_rc6_a_resumed_alarm_keeps_its_order_and_is_not_noted_again(site):
    site.pulse("S1")
    site.reset()
    assert [event[3] for event in site["store.recalled"]] == ["order", "alarm"]
    assert (site["store.note"][0], site["store.latest"][1][1:3]) == (1, ["S1", "running"])
    site.power_cycle()
    site.review()
    assert site.faults_present() == ["cut-short"]


@pytest.mark.parametrize("case", ["silent", "ended", "blocked", "mobile", "silent resets"])
def test_he6_nothing_else_is_cut_short(boot, case):
    site = boot(profile="ch-mobile" if case == "mobile" else "ch-fixed")
    site.press("silent" if "silent" in case else "general")
    if case == "ended":
        site.sample(60_000)
    if case == "blocked":
        site["world['key']"] = "blocked"
    for _ in range({"blocked": 1, "silent resets": 4}.get(case, 0)):
        site.reset()
    site.power_cycle()
    site.review()
    assert (site.faults_present(), site["store.note"][0]) == ([], case in ("ended", "blocked"))


@pytest.mark.parametrize(("button", "place"), [("general", 1), ("reception-test", 2)])
def test_he1_horns_are_unproven_after_an_alarm_that_took_its_findings_with_it(site, button, place):
    run(site)
    site.set("horn-1", 0)
    site.press(button)
    site.wait(5000)
    site.power_cycle()
    site.review()
    health = site.health()
    assert [health["horn-1"], health["horn-2"], health["audio"]] == ["unproven"] * 2 + ["good"]
    assert site["store.latest"][place][2] == "cut-short"
    assert site.faults_present() == ["cut-short"] * (button == "general")


def test_he7_the_1_percent_test_does_not_end_a_horns_ten_minutes(site):
    find(site, "horn-2")
    site.clear()
    site.press("reception-test")
    site.wait(670_000)
    assert (site.faults_present(), site["retained.cleared"]) == (["horn-2"], 0)


def test_he7_one_channels_pass_does_not_end_the_others_ten_minutes(site):
    find(site, "horn-2")
    site.clear()
    site["world['horn-2']"] = None
    run(site, "S6")
    site.wait(540_000)
    site.reset()
    site.wait(50_000)
    assert site.faults_present() == []
    site.wait(10_000)
    assert site.faults_present() == ["horn-2"]


def test_he6_each_alarm_must_show_for_itself_that_the_battery_carries(site):
    find(site, "battery")
    for level_mv in (22_000, 18_000, 22_000):  # The second ends with two low readings.
        site.order("general", "panel")
        site.wait(1000)
        site.set("loaded_mv", level_mv)
        site.scan(0)
        site.order("stop", "panel")
        site["world['loaded_mv']"] = "the same"
    site["world['fresh']"] = 0b11
    run(site)
    assert site.faults_present() == ["battery"]


@pytest.mark.parametrize("earlier_alarm", [False, True])
def test_he6_low_readings_of_two_alarms_do_not_add_up(site, earlier_alarm):
    site["world['loaded_mv']"] = 18_000
    for _ in range(1 + earlier_alarm):
        site.order("general", "panel")
        site.scan(200)
        site.scan(0)
        site.order("stop", "panel")
    assert site["controller.findings.found"] == 0


@pytest.mark.parametrize("readings_ma", [(40, 40, 400), (40, 400, 40)])
def test_he4_the_idle_draw_is_the_lower_of_two_readings(site, readings_ma):
    for current_ma in readings_ma:
        site.set("idle-1", current_ma)
    assert site["controller.horns.channels[0].idle_ma"] == 40


@pytest.mark.parametrize(("idle_ms", "learnt_ma"), [(999, 0), (1000, 40)])
@pytest.mark.parametrize("after", ["alarm", "blocked", "tone"])
def test_he5_the_idle_draw_is_learnt_only_after_a_second_of_silence(
    boot, after, idle_ms, learnt_ma
):
    site = boot(profile="fr-dam")
    site.wait(10)
    if after == "blocked":
        site.turn_key("blocked")
        site.turn_key("test")
    else:
        site.order("test", "panel")
        site.order("stop", "panel") if after == "alarm" else site.scan(1999)
    site["world['idle-1']"] = 40
    for elapsed_ms in (idle_ms, 0, 0):
        site.scan(elapsed_ms)
    assert site["controller.horns.channels[0].idle_ma"] == learnt_ma


def test_he5_a_channel_that_idles_at_nothing_passes_on_the_rise_itself(boot):
    site = boot(world={"horn-1": 10})
    run(site, "S6")
    assert results(site) == ["passed", "passed"]


def test_he6_a_stall_at_the_very_end_keeps_an_older_finding(site):
    find(site, "audio")
    site.pulse("S1")
    site["player.stalls"] = 1
    site.sample(60_000)
    assert site["controller.findings.found"] == 16


def test_he6_an_end_that_only_the_retained_record_knows_is_no_cut(site):
    site.pulse("S1")
    site["player.busy"] = True
    site.sample(60_000)
    site.reset()
    site.review()
    assert site.faults_present() == []
    order, alarm, written = site["store.recalled"]
    assert (order[3:5], alarm[3:5], written) == (
        ["order", "general"],
        ["alarm", "ch-general"],
        "written",
    )


@pytest.mark.parametrize(("failed", "sound"), [(2, "ch-general"), (3, None), (300, None)])
def test_rc2_start_ups_that_fail_count_among_the_three(site, failed, sound):
    site.pulse("S1")
    for _ in range(failed):
        site.fail_to_start()
    site.reset()
    site.review()
    assert (site["sound"], site.faults_present()) == (sound, ["cut-short"] * (not sound))


def test_he6_the_note_takes_no_time_from_the_signal(site):
    site["note_ms"] = 400
    site.pulse("S1")
    site.wait(59_999)
    assert site["sound"] == "ch-general"


@FINDINGS
@RESTARTS
def test_he7_a_cleared_horn_or_sound_device_returns_after_ten_minutes(site, fault, restart):
    find(site, fault)
    site.turn_key("blocked")
    assert site.clear() and not site.clear()
    site.wait(700_000)
    site.turn_key("test")
    site.wait(300_000)
    site.wait(300)
    getattr(site, restart)()
    site.wait(299_000)
    returns = fault in ("horn-2", "audio")
    assert (site.health()[fault], site.closed()) == ("unproven" if returns else "good", [1, 14])
    site.wait(1000)
    assert site.faults_present() == [fault] * returns
    assert (1 in site.closed()) is not (returns and restart == "review"), "it had had its minute"


@pytest.mark.parametrize("fault", ["horn-2", "audio"])
def test_he7_a_silent_alarm_proves_what_was_cleared_however_long_it_takes(boot, fault):
    site = boot(silent_alarm_s=600)
    find(site, fault)
    site.clear()
    site.wait(590_000)
    run(site, "S6", 600_000)
    site.wait(20_000)
    assert (site.health()[fault], site["retained.probation_s"]) == ("good", 0)


def test_he7_the_flash_keeps_the_time_since_clear_in_whole_minutes(site):
    find(site, "horn-2")
    site.clear()
    site.wait(150_000)
    site.power_cycle()
    site.wait(479_999)
    assert site.faults_present() == []
    site.wait(1)
    assert site.faults_present() == ["horn-2"]


def test_he7_each_clear_has_its_own_ten_minutes_and_clears_only_what_it_names(site):
    site["controller.findings.found"] = 0b100011
    site.clear(0b01)
    site.wait(599_000)
    site.clear(0b100000)
    assert site.faults_present() == ["horn-2"]
    site.wait(1000)
    assert site.faults_present() == ["horn-1", "horn-2"]
    site.clear(0b10)
    site.wait(599_999)
    assert site.faults_present() == ["horn-1"]


def test_he7_clear_knows_every_finding_by_its_fault(site, device):
    device.run("from siren.health.findings import BY_NAME")
    for name, bits in device.value("BY_NAME"):
        for bit in (1 << place for place in range(9) if bits >> place & 1):
            contactor = name == "contactor"
            device.run(f"site = Site({{'output': {'contactor' if contactor else 'audio'!r}}})")
            site["controller.findings.found"] = bit
            site.review()
            assert site.faults_present() == [name]
    assert sum(bits for _, bits in device.value("BY_NAME")) == 0xFF


HOUR_MS = 3_600_000


def self_tests(site, hours):
    site.review(hours * HOUR_MS)
    site.keep_dates()
    return [event[1] for event in site.take_events("order") if event[3] == "self-test"]


@RESTARTS
def test_he10_a_self_test_runs_when_the_horns_have_gone_unproven_for_that_long(boot, restart):
    site = boot(self_test_days=2)
    for _ in range(2):
        site.review(HOUR_MS // 2)
        site.review(HOUR_MS // 2)
        assert self_tests(site, 29) == []
        getattr(site, restart)()
        site.wait(1000)
        site.review(HOUR_MS - 7000)
        assert self_tests(site, 17) == []
        site.review(6000)
        assert (self_tests(site, 0), site.closed()) == (["silent"], [1, 6, 13])
        site.wait(5000)
        site.wait(55_000)


def test_he10_any_alarm_that_proves_the_horns_puts_it_off_and_a_failure_is_tried_daily(boot):
    site = boot(self_test_days=3)
    self_tests(site, 70)
    run(site)
    assert self_tests(site, 71) == []
    site.set("horn-1", 0)
    for hours, wanted in ((1, ["silent"]), (23, []), (1, ["silent"])):
        assert self_tests(site, hours) == wanted
        site.wait(60_000)


@pytest.mark.parametrize("case", ["off", "contactor", "blocked", "pulse", "repeat"])
def test_he10_when_no_self_test_runs(boot, case):
    output = "contactor" if case == "contactor" else "audio"
    site = boot(self_test_days=int(case != "off"), output=output, repeat_after_s=300)
    site.review(25 * HOUR_MS)
    if case == "blocked":
        site.turn_key("blocked")
    if case == "pulse":
        site.close("S1")
    if case == "repeat":
        site.set("horn-1", 0)
        run(site)
    assert self_tests(site, 0) == []
    assert site["store.values['unproven_h']"] == (0 if case == "off" else 25)
