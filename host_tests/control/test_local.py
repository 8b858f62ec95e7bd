"""LO-1 and LO-2: the panel and the external post."""

import pytest


def orders(site):
    return [(event[1], event[3]) for event in site.take_events("order")]


@pytest.mark.parametrize(
    ("button", "closed"),
    [
        # SpT-21 table 14.
        ("silent", [6]),
        ("reception-test", [2, 6]),
        ("general", [6, 7]),
        ("post-general", [6, 7]),
        ("water", [5, 6, 7]),
        ("post-water", [5, 6, 7]),
    ],
)
@pytest.mark.parametrize("unlock", ["unlock", "post-unlock"])
def test_lo1_spt21_table_14_with_the_fgp_contacts_stuck(boot, unlock, button, closed):
    site = boot(closed=["S1", "S3"])
    site.press(unlock)
    site.press(button)
    site.wait(1000)
    assert site.closed() == sorted([1, 4, 13, *closed])
    assert orders(site)[1] == (
        button.removeprefix("post-"),
        "post" if "post" in button else "panel",
    )
    site.press("stop")
    assert (site["sound"], site.closed()) == (None, [1, 4, 13])


@pytest.mark.parametrize(
    ("contacts", "hold_ms"),
    [(["general", "enable"], 1000), (["lock"], 1000), (["stop"], 10), (["post-general"], 1000)],
)
def test_lo2_hold_times_to_the_millisecond(site, contacts, hold_ms):
    for _ in range(2):
        site.hold(contacts, hold_ms - 1)
    assert orders(site) == []
    site.hold(contacts, hold_ms)
    assert len(orders(site)) == 1


@pytest.mark.parametrize(
    "button", ["general", "water", "unlock", "silent", "reception-test", "enable"]
)
def test_lo2_one_closed_contact_never_gives_an_order(site, button):
    site.pulse(button, 30_000)
    assert orders(site) == []


def test_lo2_the_second_counts_from_when_both_are_closed(site):
    site.wait(10)
    site.close("general")
    site.wait(5000)
    for _ in range(2):
        site.pulse("enable", 999)
    assert orders(site) == []
    site.pulse("enable", 1000)
    assert orders(site) == [("general", "panel")]


@pytest.mark.parametrize("contacts", [["silent", "enable"], ["post-general"]])
def test_lo2_once_a_press_even_if_one_reading_misses_it(site, contacts):
    site.wait(10)
    for _ in range(2):
        site.close(*contacts)
        site.wait(5000)
        site.open(*contacts)
        site.scan(10)
    assert len(orders(site)) == 1
    site.hold(contacts, 1000)
    assert len(orders(site)) == 1


@pytest.mark.parametrize("contacts", [["general", "enable"], ["post-general"]])
def test_rc2_a_press_found_at_start_up_is_no_order(boot, contacts):
    site = boot(closed=contacts)
    site.wait(5000)
    assert orders(site) == []


def test_lo2_an_unreadable_panel_adds_nothing_to_a_press(site):
    site.wait(10)
    site.close("general", "enable")
    site.wait(500)
    site.set("controls_readable", False)
    site.wait(5000)
    site.set("controls_readable", True)
    site.wait(999)
    assert orders(site) == []
    site.wait(1)
    assert orders(site) == [("general", "panel")]


@pytest.mark.parametrize(("contact", "fault"), [("general", "panel"), ("post-unlock", "post")])
def test_lo2_a_contact_closed_for_a_minute_is_stuck(site, contact, fault):
    site.pulse(contact, 30_000)
    site.wait(2000)
    site.close(contact)
    site.wait(59_999)
    assert site.faults_present() == []
    site.wait(1)
    assert site.faults_present() == [fault]
    site.press("silent")
    assert site["sound"] == "silent", "enable must not set off the stuck button"
    site.wait(61_000)
    assert site.closed()[-2:] == [9 if fault == "panel" else 11, 13]
    site.open(contact)
    site.wait(1999)
    assert site.faults_present() == [fault]
    site.wait(1)
    assert site.faults_present() == [], "HE-2: mended once it has stayed open for 2 s"


def test_lo1_a_stuck_stop_button_silences_no_later_alarm(site):
    site.wait(10)
    site.close("stop")
    site.pulse("S1")
    site.wait(5000)
    assert site["sound"] == "ch-general"


@pytest.mark.parametrize("level_mv", [0, 749, 1101, 1999, 2501, 3300])
@pytest.mark.parametrize("line", ["post-general", "post-water"])
def test_lo2_an_open_or_shorted_line_is_a_fault_and_never_an_order(site, line, level_mv):
    site.wait(10)
    site.set(line, level_mv)
    site.wait(61_000)
    assert (orders(site), site.closed()) == ([], [11, 13])
    site.open(line)
    site.wait(0)
    assert site.closed() == [1, 13]


@pytest.mark.parametrize(("idle_mv", "pressed_mv"), [(2000, 750), (2500, 1100)])
def test_lo2_the_edges_of_the_line_windows(site, idle_mv, pressed_mv):
    site.set("post-general", idle_mv)
    site.wait(1000)
    site.set("post-general", pressed_mv)
    site.wait(1000)
    assert (site["sound"], site.faults_present()) == ("ch-general", [])


@pytest.mark.parametrize(
    ("between_mv", "between_ms", "sounds"),
    [(1500, 299, True), (1500, 300, False), (None, 1999, True), (None, 2000, False)],
)
def test_lo2_damp_that_creeps_into_the_pressed_window_is_no_order(
    site, between_mv, between_ms, sounds
):
    site.wait(10)
    site.set("post-general", between_mv)
    site.wait(between_ms)
    site.close("post-general")
    site.wait(5000)
    assert (site["sound"] == "ch-general") is sounds
    assert site.faults_present() == ([] if sounds or between_mv is None else ["post"])


def test_sq4_a_post_fault_outlasts_its_converter(site):
    for level_mv in (0, None):
        site.set("post-water", level_mv)
        site.wait(1000)
    assert site.faults_present() == ["post"]


@pytest.mark.parametrize("button", ["alert", "end", "test"])
def test_fr1_the_french_panel(boot, button):
    site = boot(profile="fr-national")
    site.press(button)
    assert site["sound"] == f"fr-{button}"


def test_lo2_one_open_reading_after_start_up_arms_no_button(site):
    site.scan(0)
    site.close("general", "enable")
    site.wait(5000)
    assert orders(site) == []


def test_lo2_a_panel_that_was_never_read_has_no_stuck_button(boot):
    site = boot(world={"controls_readable": False})
    site.wait(61_000)
    assert site.faults_present() == []


def test_lo2_a_line_broken_at_start_up_takes_its_usual_time(boot):
    site = boot(world={"post-water": 0})
    site.wait(299)
    assert site.faults_present() == []
    site.wait(1)
    assert site.faults_present() == ["post"]


def test_lo2_a_stuck_post_button_is_found_by_readings_of_any_period(site):
    site.close("post-water")
    for _ in range(9):
        site.scan(7000)
    assert site.faults_present() == ["post"]


def test_lo2_buttons_found_closed_are_no_order_though_the_panel_is_read_late(boot):
    site = boot(closed=["general", "enable"], world={"controls_readable": False})
    site.wait(1000)
    site.set("controls_readable", True)
    site.wait(5000)
    assert orders(site) == []
    site.open("general", "enable")
    site.press("general")
    assert site["sound"] == "ch-general"


@pytest.mark.parametrize(("last_ms", "sound"), [(199, None), (200, "ch-general")])
def test_lo2_a_stall_counts_for_200_ms_of_a_post_buttons_second(site, last_ms, sound):
    site.wait(10)
    site.close("post-general")
    for elapsed_ms in (0, 1200, 1200, 1200, 1200, last_ms):
        site.scan(elapsed_ms)
    assert site["sound"] == sound
