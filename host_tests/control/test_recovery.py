"""RC-2, RC-3, SQ-6 and MO-1: what outlives a reset and a power cut."""

import re

import pytest

from sirenctl import resources


def test_rc2_an_alarm_resumes_where_it_stopped_three_times_at_most(site):
    for _ in range(2):
        site.pulse("S2")
        site.pulse("S4")
        for attempt in (1, 2, 3):
            site.wait(100_000)
            site.reset()
            assert site["sound"] == "ch-water"
            assert site.take_events("alarm")[-1][2:] == ["started", "resume", attempt * 100_000]
        site.reset()
        assert site["sound"] is None
        assert [event[1:3] for event in site.take_events("alarm")] == [
            ["ch-water", "not-resumed"],
            ["ch-water", "cut-short"],
        ]


def test_rc2_a_new_order_has_its_own_three_attempts(site):
    site.pulse("S6")
    for _ in range(3):
        site.reset()
    site.pulse("S1")
    site.reset()
    assert site["sound"] == "ch-general"


@pytest.mark.parametrize("before", ["idle", "ended", "stopped", "awaiting-repeat"])
def test_rc2_no_other_start_up_makes_a_sound(boot, before):
    site = boot(repeat_after_s=10 if before == "awaiting-repeat" else 0)
    if before != "idle":
        site.pulse("S1")
        site.press("stop") if before == "stopped" else site.wait(60_000)
    site.take_events()
    site.reset()
    site.wait(20_000)
    assert (site["sound"], site.take_events()) == (None, [])


def test_rc2_nothing_resumes_after_a_power_cut(site):
    site.pulse("S1")
    site.power_cycle()
    assert site["sound"] is None


@pytest.mark.parametrize("byte", range(28))
def test_rc2_a_damaged_record_resumes_nothing(site, device, byte):
    site.pulse("S1")
    device.run(f"record = bytearray(memory.content); record[{byte}] ^= 1; memory.content = record")
    site.reset()
    assert site["sound"] is None


def test_rc2_a_version_1_record_is_understood(site, device):
    # As in the manual: the water alarm at 70 s, Test, unlocked with a lock pending, horn 2 faulty.
    body = bytes([0x5E, 1, 0, 2, 2, 0b0111, 1, 0b10]) + (70_000).to_bytes(3, "little") + bytes(2)
    checksum = sum(byte * 61**power for power, byte in enumerate(reversed(b"\1" + body)))
    device.run(f"memory.content = {body + (checksum % 16_777_213).to_bytes(15, 'little')!r}")
    site["world['key']"] = None
    site.reset()
    assert (site.closed(), site["controller.arbiter.position_ms"]) == ([1, 4, 5, 6, 14], 70_000)
    assert (site["controller.arbiter.lock_pending"], site["controller.findings.found"]) == (True, 2)


def test_rc2_a_version_2_record_is_laid_out_as_the_manual_says(site, device):
    page = (resources.ROOT / "docs" / "maintainers" / "retained.md").read_text()
    packed, offset, values = 0, 0, {}
    for names, widths in re.findall(
        r"^\| (`\w+`(?:, `\w+`)*) \| (\d[\d, ]*?)(?: each)? \|", page, re.M
    ):
        names, widths = re.findall(r"\w+", names), [int(width) for width in widths.split(",")]
        for name, width in zip(names, widths * len(names), strict=False):
            values[name] = 1 if offset < 13 else 1 << width - 1 | 1
            packed, offset = packed | values[name] << offset, offset + width
    body = b"\x02" + packed.to_bytes(24, "little")
    checksum = sum(byte * 61**power for power, byte in enumerate(reversed(b"\1" + body)))
    record = body + (checksum % 16_777_213).to_bytes(3, "little")
    device.run(f"memory.content = {record!r}; found = type(site.retained)(); found.save()")
    values |= {"restart": "failure", "alarm": "ch-general", "mode": "service"}
    assert device.value(f"{{name: getattr(found, name) for name in {list(values)}}}") == values
    assert len(values) == 27 and device.value(f"memory.content == {record!r}")


def test_rc2_mo2_nothing_resumes_in_blocked(site):
    site.pulse("S1")
    site["world['key']"] = "blocked"
    site.reset()
    assert (site["sound"], site.closed()) == (None, [1, 15])


@pytest.mark.parametrize(("played_ms", "sound"), [(9999, "silent"), (10_000, None)])
def test_rc2_an_alarm_with_no_time_left_does_not_resume(site, played_ms, sound):
    site.pulse("S6")
    site.wait(played_ms)
    site["settings['silent_alarm_s']"] = 10
    site.reset()
    assert site["sound"] == sound


@pytest.mark.parametrize(("button", "sound"), [("general", "ch-general"), ("aux", None)])
def test_rc2_mb5_a_mobile_alarm_resumes_unless_the_blue_light_is_on(boot, button, sound):
    unit = boot(profile="ch-mobile")
    unit.press(button)
    unit.reset()
    assert unit["sound"] == sound
    unit.close("blue-light")
    unit.reset()
    assert unit["sound"] is None


@pytest.mark.parametrize("during", ["first-run", "repeat"])
def test_ar4_rc2_a_reset_neither_adds_nor_loses_the_repeat(boot, during):
    site = boot(repeat_after_s=10)
    site.pulse("S1")
    site.wait(5000 if during == "first-run" else 75_000)
    site.reset()
    site.wait(200_000)
    assert [event[3] for event in site.take_events("alarm")].count("repeat") == 1


@pytest.mark.parametrize("restart", ["reset", "power_cycle"])
def test_rc3_the_lock_state_survives(site, restart):
    for contact, closed in (("S2", [1, 4, 13]), ("S3", [1, 13])):
        site.pulse(contact)
        for _ in range(2):
            getattr(site, restart)()
            assert site.closed() == closed


@pytest.mark.parametrize(
    ("contact", "closed"), [("S4", [1, 4, 5, 6, 13]), ("S6", [1, 6, 13]), ("S5", [1, 13])]
)
def test_rc2_rc3_a_lock_file_that_was_lost_locks_but_ends_no_water_alarm(site, contact, closed):
    site.pulse("S2")
    site.power_cycle()
    site.pulse(contact)
    site["store.written['unlocked']"] = False
    site.reset()
    assert site.closed() == closed


def test_rc3_a_lock_order_after_a_power_cut_is_stored(site):
    site.pulse("S2")
    site.power_cycle()
    site.pulse("S3")
    site.power_cycle()
    assert site.closed() == [1, 13]


def test_rc3_an_unlock_in_an_alarm_survives_a_reset_at_once_and_a_cut_after_it(site):
    site.pulse("S1")
    site.pulse("S2")
    assert site["store.written['unlocked']"] is False
    site.reset()
    assert 4 in site.closed()
    site.wait(60_000)
    site.power_cycle()
    assert site.closed() == [1, 4, 13]


@pytest.mark.parametrize("resets", [1, 4])
def test_rc3_ar3_a_deferred_lock_survives_resets(site, resets):
    for contact in ("S2", "S4", "S3"):
        site.pulse(contact)
    for _ in range(resets):
        site.reset()
    site.wait(350_000)
    assert 4 not in site.closed()


@pytest.mark.parametrize("settings", [{"water_alarm": False}, {"profile": "fr-dam"}])
def test_ar6_a_stored_unlock_does_not_outlive_the_water_alarm(boot, settings):
    site = boot(**settings)
    site["store.written['unlocked']"] = True
    site.power_cycle()
    assert site.closed() == [1, 13]


@pytest.mark.parametrize("restart", ["reset", "power_cycle"])
def test_sq6_mo1_a_horn_fault_and_the_key_position_survive(site, restart):
    site.set("horn-2", 0)
    site.pulse("S1")
    site.turn_key("test")
    site.wait(3000 if restart == "reset" else 60_000)
    site["world['key']"] = site["world['horn-2']"] = None
    getattr(site, restart)()
    site.wait(61_000)
    assert site.closed() == [8, 9, 14]


def test_mo1_a_key_never_read_means_in_service(boot):
    assert boot(world={"key": None}).closed() == [1, 13]


def test_sq5_ar2_until_start_up_ends_a_controller_is_locked_and_silent_with_all_open(site, device):
    parts = "site.settings, type(site.readings)(), site.controller.inside, site.report, 0, 0"
    device.run(f"new = type(site.controller)({parts})")
    outputs = "[new.quittances, new.sound, new.motor, new.low_volume, new.hurried, new.parts]"
    assert device.value(outputs) == [0, None, False, False, False, []]
    state = "[new.arbiter.mode, new.arbiter.unlocked, new.arbiter.lock_ordered, new.findings.found]"
    assert device.value(state) == ["service", False, False, 0]
    assert device.value("[new.health.makes_progress, new.health.contacts]") == [False, 0]
    assert device.value("{link[3] for link in new.health.states()} == {'unproven'}"), "HE-1"
    assert device.value("[new.readings.has_order_supply, new.pulses.stuck]") == [False, 0]
    assert device.value("type(new.pulses)(0, print).held") is False
    assert (
        device.value("[new.panel.in_use, new.post[0].in_use, new.panel.buttons[0].used]")
        == [False] * 3
    )
    assert device.value("[new.readings.horn_off_scale_ma, new.findings.in_this_alarm]") == [
        [0, 0],
        0,
    ]
    device.run("from siren.saved import Saved; saved = Saved(); new.save(saved)")
    changed = "[name for name, value in saved.__dict__.items() if value != getattr(Saved(), name)]"
    assert device.value(changed) == ["mode"], "it claims to know nothing else"
    device.run("arbiter = type(new.arbiter)(new.profile, site.settings, new.signals)")
    assert device.value("arbiter.order('general', 'S1')") == "started"


def test_rc6_a_restored_lock_is_no_event(site):
    site.pulse("S2")
    site.take_events()
    site.power_cycle()
    assert site.take_events() == []


def test_rc3_sq6_what_changes_no_contact_is_retained_at_once_too(site):
    site.pulse("S2")
    site.pulse("S4")
    site.wait(1000)
    site.wait(2000)
    site["world['horn-1']"] = 0
    site.order("lock", "panel")
    assert site["retained.lock_pending"]
    for _ in range(3):
        site["remembered_ms"] = site["now_ms"] + 100
        site.scan(100)
    assert site["retained.findings"] == 1


@pytest.mark.parametrize(("mode", "contact"), [("service", 13), ("blocked", 15)])
def test_sq4_mo2_reported_faults_stay_reported_over_a_reset(site, mode, contact):
    site.set("battery_mv", 0)
    site.set("parts_lost", 7)
    site.wait(61_000)
    site.turn_key(mode)
    site["world['battery_mv']"] = None
    for _ in range(2):
        site.reset()
        assert site.closed() == [9, 10, contact]
        site.wait(1000)
        assert site.closed() == [9, 10, contact]
    assert site.age_s("battery") == 61


@pytest.mark.parametrize(("stuck", "contact"), [("S5", 9), ("general", 9), ("post-water", 11)])
@pytest.mark.parametrize(("first", "after_ms"), [("sample", 100), ("scan", 0)])
def test_sq4_a_stuck_contact_stays_reported_over_a_reset(site, stuck, contact, first, after_ms):
    site.close(stuck)
    site.wait(121_000)
    site.reset()
    getattr(site, first)(after_ms)
    for elapsed_ms in (0, 10, 1000):
        site.scan(elapsed_ms)
        assert site.closed() == [contact, 13]
    site.open(stuck)
    site.wait(2010)
    assert site.closed() == [1, 13]
    site.pulse("S1")
    assert site["sound"] == "ch-general"


@pytest.mark.parametrize("stuck", ["S5", "general", "post-water"])
def test_sq4_a_contact_that_came_free_in_a_reset_is_no_fault(site, stuck):
    site.close(stuck)
    site.wait(121_000)
    site.open(stuck)
    site.reset()
    site.wait(2000)
    assert site.closed() == [1, 13]


@pytest.mark.parametrize("closed", ["S5", "general", "post-water"])
def test_sq4_another_reported_fault_makes_no_contact_stuck_at_a_reset(site, closed):
    site.set("mains_ok", False)
    site.wait(61_000)
    site.close(closed)
    site.reset()
    site.wait(1000)
    assert site.closed() == [3, 13]
    site.open(closed)
    site.wait(20)
    assert site.faults_present() == ["mains"]


def test_sq6_a_stored_horn_fault_is_reported_from_power_on(site):
    site.set("horn-2", 0)
    site.pulse("S6")
    site.wait(70_000)
    site.power_cycle()
    assert (site.closed(), site.faults_present()) == ([8, 13], ["horn-2"])


def test_mb4_a_resumed_alarm_keeps_its_low_volume(boot):
    unit = boot(profile="ch-mobile", closed=["low-volume"])
    unit.press("general")
    unit.reset()
    assert (unit["sound"], unit["low_volume"]) == ("ch-general", True)


@pytest.mark.parametrize(
    ("contact", "room"), [("S6", [False, True, False, True]), ("S1", [False] * 4)]
)
def test_rc3_rc4_only_a_silent_alarms_pauses_leave_room_for_a_write(site, contact, room):
    site.pulse(contact)
    found = []
    for length_ms in (500, 500, 3500, 1500):
        site.wait(length_ms)
        found.append(site["controller.may_write_state(0)"])
    assert found == room
    site.close("S3")
    for length_ms in (0, 100):
        site.wait(length_ms)
        assert not site["controller.may_write_state(0)"]


@pytest.mark.parametrize("dead", [False, True])
@pytest.mark.parametrize(
    ("order", "rooms"),
    [
        ("general", {20_200: False}),
        ("water", {19_999: False, 20_199: False, 20_200: True, 29_000: True, 29_001: False}),
        ("reception-test", {5000: True}),
    ],
)
def test_he6_rc4_a_failed_horn_is_stored_where_no_warning_would_break(site, order, rooms, dead):
    site.wait(1000)
    site.pulse("S2")
    site.set("horn-1", 0 if dead else 3000)
    site.order(order, "panel")
    for position_ms, room in rooms.items():
        site.wait(position_ms - site["controller.arbiter.position_ms"])
        assert site["controller.may_write_state(0)"] is (room and dead)


def test_rc2_an_attempt_is_counted_before_any_sound_and_the_cause_is_forgotten(site, device):
    site.pulse("S1")
    device.run("site.retained.set_restart('failure'); site.publish = lambda: None")
    site.reset()
    assert device.value("[type(site.retained)().resumes, type(site.retained)().restart]") == [
        1,
        None,
    ]


@pytest.mark.parametrize("restart", ["reset", "power_cycle"])
def test_mb1_a_mobile_siren_takes_no_mode_or_horn_fault_from_an_earlier_profile(boot, restart):
    unit = boot(profile="ch-mobile")
    unit["store.written['mode']"] = unit["retained.mode"] = "blocked"
    unit["store.written['findings']"] = unit["retained.findings"] = 1
    unit["retained.save()"]
    getattr(unit, restart)()
    unit.press("general")
    assert (unit["sound"], unit.faults_present()) == ("ch-general", [])


def test_sq6_a_start_up_that_fails_loses_no_stored_horn_fault(site, device):
    site["store.written['findings']"] = 1
    device.run("import ideal_site; ideal_site.memory.content = bytes(28)")
    device.run("type(site.retained)().set_restart('failure')")
    site.reset()
    site.wait(60_001)
    assert (site.closed(), site["store.written['findings']"]) == ([8, 13], 1)


def test_rc2_a_later_firmwares_fault_in_the_record_is_passed_over(site):
    site["retained.faulty_high"] = 1 << 21 | 1  # And the mains fault.
    site["retained.save()"]
    site.reset()
    assert site.closed() == [3, 13]


@pytest.mark.parametrize(
    ("settings", "stored"),
    [({"water_alarm": False}, True), ({"profile": "fr-dam"}, True), ({"profile": "fr-dam"}, False)],
)
def test_ar2_rc3_a_lock_that_no_order_can_open_is_stored_as_locked(boot, settings, stored):
    site = boot(**settings)
    site["store.written['unlocked']"] = stored
    site.power_cycle()
    assert site["store.written['unlocked']"] is False and site["retained.lock_ordered"]
