"""IN-1 to IN-6, RC-4 and FR-1: from contacts to orders."""

import pytest

CONTACTS = ["S1", "S2", "S3", "S4", "S5", "S6"]
# SpT-21 §6.1, table 6.
ORDERS = ["general", "unlock", "lock", "water", "unused", "silent"]


def judged(site):
    return [(event[3], event[2], event[4]) for event in site.take_events("order", "pulse")]


@pytest.mark.parametrize("combination", range(64))
def test_spt21_6_1_1_only_a_lone_contact_gives_its_order(site, combination):
    closed = [index for index in range(6) if combination >> index & 1]
    site.hold([CONTACTS[index] for index in closed], 3000)
    events = site.take_events("order", "pulse")
    assert [(event[1], event[3], event[4]) for event in events] == [
        (ORDERS[index], CONTACTS[index], 3000) for index in closed
    ]
    if len(closed) == 1:
        assert events[0][0] == "order"
    else:
        assert all(event[0] == "pulse" and event[2] == "combined" for event in events)
        assert site.closed() == [1, 13]
    assert site["sound"] == {0b000001: "ch-general", 0b100000: "silent"}.get(combination)


@pytest.mark.parametrize(
    ("width_ms", "outcome"),
    [
        (30, "too-short"),
        (2600, "too-short"),
        (2601, "started"),
        (3400, "started"),
        (3401, "too-long"),
        (90_000, "too-long"),
    ],
)
def test_in2_in6_window_is_exact_to_the_millisecond(site, width_ms, outcome):
    site.pulse("S1", width_ms)
    assert judged(site) == [("S1", outcome, width_ms)]
    assert site["sound"] == ("ch-general" if outcome == "started" else None)
    assert site["controller.last_widths_ms"] == [width_ms, None, None, None, None, None]
    assert site["controller.last_outcomes"] == [outcome, "", "", "", "", ""]


def test_in2_a_pulse_acts_only_once_it_opens(site):
    site.close("S1")
    site.wait(3300)
    assert site["sound"] is None


@pytest.mark.parametrize(("gap_ms", "sounds"), [(1, True), (9, True), (10, False), (30, False)])
def test_in3_a_gap_under_10_ms_is_bounce(site, gap_ms, sounds):
    site.close("S1")
    site.wait(1500)
    site.open("S1")
    site.wait(gap_ms)
    site.close("S1")
    site.wait(1500 - gap_ms)
    site.open("S1")
    site.wait(10)
    assert (site["sound"] == "ch-general") is sounds
    assert sum(width for _, _, width in judged(site)) == 3000 - (0 if sounds else gap_ms)


def hum(site, open_ms, closed_ms, count):
    for _ in range(count):
        site.open("S1")
        for _ in range(open_ms):
            site.sample(1)
        site.close("S1")
        for _ in range(closed_ms):
            site.sample(1)


@pytest.mark.parametrize(
    ("open_ms", "count", "ends"), [(8, 4, False), (8, 5, True), (5, 40, False)]
)
def test_in3_brief_gaps_end_a_closure_once_they_outweigh_it_by_30_ms(site, open_ms, count, ends):
    site.close("S1")
    site.wait(3000)
    hum(site, open_ms, 10 - open_ms, count)
    assert judged(site) == [("S1", "started", 3000)] * ends


@pytest.mark.parametrize(
    ("steady_ms", "even_turns", "found"),
    [(2970, 0, ("started", 3000)), (2970, 100, ("too-long", 3847)), (50, 0, ("too-short", 80))],
)
def test_in2_in3_a_closure_is_dated_back_to_its_last_gaps_by_0_2_s_at_most(
    site, steady_ms, even_turns, found
):
    site.close("S1")
    site.sample(0)
    site.sample(10)
    hum(site, 9, 1, 2)
    site.sample(steady_ms)
    hum(site, 8, 2, 1)
    hum(site, 5, 5, even_turns)
    hum(site, 8, 2, 4)
    assert judged(site) == [("S1", *found)]


@pytest.mark.parametrize(("last_ms", "ends"), [(6, False), (7, True)])
def test_in3_30_ms_of_gaps_are_exact(site, last_ms, ends):
    site.close("S1")
    site.sample(0)
    site.sample(10)
    hum(site, 9, 1, 3)
    hum(site, last_ms, 1, 1)
    assert len(judged(site)) == ends


def test_in3_the_gaps_of_one_closure_do_not_count_against_the_next(site):
    site.close("S1")
    site.wait(100)
    hum(site, 9, 1, 10)
    site.wait(3000)
    site.open("S1")
    site.wait(10)
    assert [outcome for _, outcome, _ in judged(site)] == ["too-short", "started"]


@pytest.mark.parametrize(("spike_ms", "sounds"), [(1, True), (9, True), (10, False), (30, False)])
def test_in3_in4_a_closure_under_10_ms_voids_nothing(site, spike_ms, sounds):
    site.close("S1")
    site.wait(1500)
    site.pulse("S5", spike_ms)
    site.wait(1500)
    site.open("S1")
    site.wait(10)
    assert (site["sound"] == "ch-general") is sounds


def test_in3_spikes_do_not_add_up(site):
    for _ in range(5):
        site.pulse("S1", 9)
    assert judged(site) == []
    assert site["controller.is_quiet()"]


def test_rc3_hum_holds_back_no_write_and_the_next_true_edge_does(site):
    quiet = []
    for closed in (True, True, False, True, False, "review", True):
        if closed == "review":
            site.review()
        else:
            site.set_closed("S5", closed)
            site.sample(3)
            quiet.append(site["controller.is_quiet()"])
    assert quiet == [False, False, True, True, True, False]
    site.reset()
    site.open("S5")
    site.wait(10)
    site.reset()
    site.close("S1")
    site.sample(3)
    assert not site["controller.is_quiet()"]


@pytest.mark.parametrize(
    ("overlap_ms", "outcomes"), [(0, ["done", "started"]), (10, ["combined"] * 2)]
)
def test_in4_both_pulses_of_an_overlap_are_void(site, overlap_ms, outcomes):
    site.close("S2")
    site.wait(3000 - overlap_ms)
    site.close("S1")
    if overlap_ms:
        site.wait(overlap_ms)
    site.open("S2")
    site.wait(3000)
    site.open("S1")
    site.wait(10)
    assert [outcome for _, outcome, _ in judged(site)] == outcomes


def test_in4_the_next_lone_pulse_counts(site):
    site.hold(["S1", "S2"], 3000)
    site.pulse("S1")
    assert site["sound"] == "ch-general"


@pytest.mark.parametrize("contact", ["S1", "S6"])
def test_in5_a_contact_closed_at_start_up_is_no_pulse(boot, contact):
    site = boot(closed=[contact])
    assert not site["controller.is_quiet()"]
    site.wait(3000)
    site.open(contact)
    site.wait(10)
    assert judged(site) == [(contact, "closed-at-start", 3000)]
    assert site["sound"] is None
    site.pulse(contact)
    assert site["sound"] is not None


@pytest.mark.parametrize(("closed_ms", "faults"), [(3400, []), (3401, ["input"])])
def test_in5_a_contact_closed_past_the_window_is_a_fault(site, closed_ms, faults):
    site.close("S5")
    site.wait(closed_ms)
    site.scan(0)
    assert site.faults_present() == faults
    assert site["controller.is_quiet()"] is bool(faults)


def test_in5_a_stuck_contact_gives_sq9_until_it_opens(site):
    site.close("S3")
    site.wait(70_000)
    site.pulse("S1")
    assert (site.closed(), site["sound"]) == ([9, 13], None)
    site.open("S3")
    site.wait(2009)
    assert site.closed() == [9, 13]
    site.wait(1)
    assert site.closed() == [1, 13], "HE-2: open for 2 s, and 10 ms to be sure of the edge"


def test_rc8_a_contact_stuck_for_weeks_never_becomes_a_pulse(site):
    site.close("S1")
    site.wait(20)
    for _ in range(4):
        site.scan(2**28)
    site.wait(2980)
    site.open("S1")
    site.wait(10)
    assert judged(site) == [("S1", "too-long", pytest.approx(86_400_000, abs=10))], "a day at most"


def test_rc4_the_flash_waits_for_a_pulse_and_for_the_sound(site):
    quiet = [site["controller.is_quiet()"]]
    for action, wait_ms in (
        (site.close, 0),
        (site.close, 3000),
        (site.open, 10),
        (site.open, 60_000),
    ):
        action("S1")
        site.wait(wait_ms)
        quiet.append(site["controller.is_quiet()"])
    assert quiet == [True, False, False, False, True]


@pytest.mark.parametrize(
    ("start_stall_ms", "seen_ms", "end_stall_ms", "outcome"),
    [
        # Samples 20 ms apart still place an edge.
        (20, 2600, 0, "too-short"),
        (21, 2600, 0, "uncertain"),
        (21, 2579, 0, "too-short"),
        (0, 2601, 20, "started"),
        (0, 3381, 20, "too-long"),
        (0, 3400, 21, "uncertain"),
        (0, 3401, 21, "too-long"),
        # The interval lies wholly in the window.
        (100, 2601, 0, "started"),
        (100, 3300, 0, "started"),
        (100, 3301, 0, "uncertain"),
        # It includes 3.0 s, give or take the other edge's sampling period.
        (400, 2580, 0, "started"),
        (400, 2579, 0, "uncertain"),
        (400, 3020, 0, "started"),
        (400, 3021, 0, "uncertain"),
        (400, 2200, 400, "started"),
        # A long stall makes no order of a brief closure.
        (3000, 1500, 0, "started"),
        (3000, 1499, 0, "uncertain"),
    ],
)
def test_rc4_a_stall_makes_the_width_an_interval(
    site, start_stall_ms, seen_ms, end_stall_ms, outcome
):
    site.close("S1")
    site.sample(start_stall_ms)
    site.wait(seen_ms)
    site.open("S1")
    site.sample(end_stall_ms)
    site.wait(10)
    assert [verdict for _, verdict, _ in judged(site)] == [outcome]


@pytest.mark.parametrize(("closed_ms", "sound"), [(2599, None), (2600, "fr-alert")])
def test_fr1_a_held_contact_acts_after_2600_ms(boot, closed_ms, sound):
    site = boot(profile="fr-national", trigger="held")
    site.close("S1")
    site.wait(closed_ms)
    assert site["sound"] == sound
    assert not site["controller.is_quiet()"]
    site.open("S1")
    site.wait(10)
    assert judged(site) == [("S1", "started" if sound else "too-short", closed_ms)]


@pytest.mark.parametrize(("seen_ms", "outcome"), [(2590, "started"), (2300, "uncertain")])
def test_fr1_rc4_a_held_closure_that_ends_in_a_stall_is_an_interval(boot, seen_ms, outcome):
    site = boot(profile="fr-dam", trigger="held")
    site.close("S1")
    site.wait(seen_ms)
    site.open("S1")
    site.sample(400)
    site.wait(10)
    assert judged(site) == [("S1", outcome, seen_ms + 400)]


def test_fr1_a_held_contact_acts_once_whatever_the_others_do(boot):
    site = boot(profile="fr-dam", trigger="held", closed=["S1"])
    site.close("S4", "S5")
    site.wait(3000)
    assert site["sound"] == "dam-test"
    site.wait(70_000)
    assert (site["sound"], site.closed(), site["controller.is_quiet()"]) == (None, [9, 13], True)
    assert site.health()["S1"] == "faulty" and site.health()["S4"] == "good", "HE-9"
    site.open("S4")
    site.pulse("S4")
    assert site["sound"] == "dam-test"


@pytest.mark.parametrize("trigger", ["held", "pulse"])
def test_fr1_new_settings_make_no_order_of_a_stuck_contact(boot, trigger):
    site = boot(profile="fr-national")
    site.close("S1")
    site.wait(5000)
    site.configure({"trigger": trigger})
    site.wait(5000)
    site.open("S1")
    site.wait(10)
    assert (site["plays"], judged(site)) == (0, [("S1", "too-long", 10_000)])
    site.pulse("S1")
    assert site["sound"] == "fr-alert"


@pytest.mark.parametrize("trigger", ["held", "pulse"])
def test_fr1_other_settings_leave_a_closure_alone(boot, trigger):
    site = boot(profile="fr-national", trigger=trigger)
    site.close("S1")
    site.wait(1000)
    site.configure({"silent_alarm_s": 30})
    site.wait(2000)
    site.open("S1")
    site.wait(10)
    assert site["sound"] == "fr-alert"


def test_fr1_a_held_contact_is_one_order_though_the_trigger_changes(boot):
    site = boot(profile="fr-dam", trigger="held")
    site.close("S4")
    site.wait(2600)
    site.wait(20_000)
    site.configure({"trigger": "pulse"})
    site.open("S4")
    site.wait(10)
    assert judged(site) == [("S4", "started", 2600)]


def test_in3_a_gap_right_after_the_closure_counts_is_still_bounce(site):
    site.close("S1")
    site.sample(0)
    site.sample(10)
    site.open("S1")
    site.sample(1)
    site.close("S1")
    site.wait(2989)
    site.open("S1")
    site.wait(10)
    assert judged(site) == [("S1", "started", 3000)]


def test_fr1_in3_bounce_does_not_delay_a_held_contact(boot):
    site = boot(profile="fr-dam", trigger="held")
    for action, length_ms in ((site.close, 1000), (site.open, 9), (site.close, 1591)):
        action("S1")
        site.wait(length_ms)
    assert site["sound"] == "dam-alert"


def test_rc8_an_alarm_ends_on_time_in_a_step_centred_on_the_wrap(site):
    site.scan(2**30 - 30_000 - site["now_ms"])
    site.order("general", "panel")
    site.sample(60_000)
    assert site["sound"] is None
