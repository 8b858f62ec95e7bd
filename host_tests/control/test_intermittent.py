"""HE-2 and HE-3: contacts that chatter or stick, and what they may still do."""

import pytest

WIRES = [("S5", 9), ("S1", 9), ("water", 9), ("enable", 9), ("stop", 9), ("post-water", 11)]


def chatter(site, name, count, period_ms=1000):
    """It returns a period after the last closure began."""
    for _ in range(count):
        site.pulse(name, 40)
        site.wait(period_ms - 60)


def orders(site):
    return [event[1] for event in site.take_events("order")]


@pytest.mark.parametrize(("name", "contact"), WIRES)
@pytest.mark.parametrize("restart", ["review", "reset", "power_cycle"])
def test_he2_ten_closures_a_minute_are_a_fault_until_a_calm_minute(site, name, contact, restart):
    chatter(site, name, 9, 6000)
    assert site.faults_present() == []
    chatter(site, name, 11, 6000)
    assert (site.health()[name], site.closed()) == ("faulty", [contact, 13])
    assert "intermittent" in site["symptoms()"]
    getattr(site, restart)()
    site.wait(53_900 if restart == "review" else 59_900)
    assert site.closed() == [contact, 13]
    site.wait(200)
    assert (site.closed(), site["symptoms()"]) == ([1, 13], [])


@pytest.mark.parametrize(("first_gap_ms", "state"), [(52_000, "pending"), (52_001, "good")])
def test_he2_the_ten_must_fall_within_one_minute(site, first_gap_ms, state):
    site.wait(70_000)
    chatter(site, "S5", 1, first_gap_ms)
    chatter(site, "S5", 9)
    assert site.health()["S5"] == state


@pytest.mark.parametrize(("name", "contact"), WIRES)
def test_he1_resets_do_not_begin_the_count_afresh(site, name, contact):
    for count in (3, 1, 5):
        chatter(site, name, count, 4000)
        site.reset()
    assert site.faults_present() == []
    chatter(site, name, 1)
    assert [link for link, state in site.health().items() if state == "pending"] == [name]


@pytest.mark.parametrize(
    ("before_ms", "after_ms", "state"),
    [(49_000, 1950, "pending"), (49_000, 1951, "good"), (52_000, 0, "good")],
)
def test_he2_the_minute_goes_on_through_a_reset(site, before_ms, after_ms, state):
    chatter(site, "S5", 9)
    site.wait(before_ms)
    site.reset()
    site.wait(after_ms)
    chatter(site, "S5", 1)
    assert site.health()["S5"] == state


def test_he2_a_reset_keeps_the_highest_count_of_a_link_that_is_not_yet_bad(site):
    chatter(site, "S1", 12, 200)
    chatter(site, "S2", 2, 200)
    chatter(site, "S3", 8, 200)
    chatter(site, "S5", 2, 200)
    site.reset()
    for name in ("S2", "S3", "S5"):
        chatter(site, name, 2)
    assert {link for link, state in site.health().items() if state == "pending"} == {"S1", "S3"}


@pytest.mark.parametrize(("open_ms", "state"), [(1300, "faulty"), (2100, "good")])
def test_he2_he4_time_in_which_a_stuck_line_cannot_be_read_does_not_mend_it(site, open_ms, state):
    site.wait(10)
    site.close("post-general")
    site.wait(130_000)
    site.open("post-general")
    site.wait(open_ms)
    site["world['post-general']"] = None
    site.wait(1200)
    site.open("post-general")
    site.wait(10)
    assert site.health()["post-general"] == state


@pytest.mark.parametrize(("blind_ms", "state"), [(1900, "good"), (2000, "unproven")])
def test_he1_a_button_that_cannot_be_read_is_soon_unproven(site, blind_ms, state):
    site.wait(10)
    site.set("controls_readable", False)
    site.wait(blind_ms)
    assert site.health()["general"] == state


def test_he2_a_burst_between_two_reviews_is_over_after_its_minute(site, device):
    site.wait(10)
    device.run("for _ in range(10): site.controller.order_wires[4].stumble()")
    site.review(60_000)
    site.reset()
    chatter(site, "S5", 9)
    assert site.faults_present() == []


def test_he2_closures_before_start_up_are_not_imagined(site):
    site["reviews"] = False
    for _ in range(9):
        site.pulse("S5", 40)
    site.review()
    assert site.faults_present() == []


def test_he2_an_intermittent_contact_has_a_whole_minute_after_a_restart(site):
    chatter(site, "S5", 10)
    site.reset()
    site.wait(59_999)
    assert site.faults_present() == ["input"]


def test_rc8_a_contacts_counts_stay_small_for_years(boot):
    site = boot(closed=["general"])
    for _ in range(9):
        site.scan(2**28)
    wire = "controller.panel.buttons[0].wire"
    assert site[f"{wire}.closed_ms"] + site[f"{wire}._calm_ms"] <= 180_001
    assert site["controller.restarts._run_ms"] <= 60_000


def test_he2_a_fumbler_who_stops_at_ten_raises_no_fault(site):
    chatter(site, "general", 10)
    for _ in range(70):
        site.wait(1000)
        assert site.closed() == [1, 13]


def test_he2_a_slower_chatter_keeps_the_fault(site):
    chatter(site, "S5", 10)
    chatter(site, "S5", 3, 50_000)
    assert site.closed() == [9, 13]


@pytest.mark.parametrize(("name", "state"), [("S3", "good"), ("S5", "pending")])
def test_he2_a_valid_pulse_counts_only_where_it_orders_nothing(site, name, state):
    for _ in range(10):
        site.pulse(name)
    assert site.health()[name] == state


@pytest.mark.parametrize("name", ["silent", "lock", "post-unlock"])
def test_he2_presses_that_give_orders_are_no_chatter(site, name):
    site.pulse("S2")
    for _ in range(12):
        site.press(name)
        site.press({"silent": "stop", "post-unlock": "lock", "lock": "unlock"}[name])
    assert site.faults_present() == []


@pytest.mark.parametrize("name", ["lock", "post-water", "post-unlock", "post-general"])
def test_he2_he3_one_contact_whose_presses_change_nothing_is_damp(site, name):
    for _ in range(40):
        site.hold([name], 1500)
        site.wait(2500)
    assert site.symptoms() == ["intermittent"] and 1 not in site.closed()
    site.pulse("S2")
    site.take_events()
    site.hold([name], 1500)
    assert orders(site) == []


def test_he2_a_lock_that_must_wait_and_an_unlock_that_cancels_it_are_orders(site):
    site.pulse("S2")
    site.pulse("S4")
    for _ in range(12):
        site.hold(["lock"], 1000)
        site.press("post-unlock")
    assert site.faults_present() == []


@pytest.mark.parametrize(("count", "symptoms"), [(9, []), (10, ["intermittent"])])
def test_he2_closures_that_only_one_scan_sees_count_too(site, count, symptoms):
    site.wait(10)
    for _ in range(count):
        site.close("stop")
        site.scan(50)
        site.open("stop")
        site.scan(50)
        site.wait(1000)
    assert site.symptoms() == symptoms


@pytest.mark.parametrize(("index", "name"), [(2, "post-general"), (3, "post-unlock")])
@pytest.mark.parametrize("still_pressed", [False, True])
def test_he4_after_a_stumble_only_a_new_conversion_ends_a_posts_second(
    site, index, name, still_pressed
):
    site.wait(10)
    site.close(name)
    site.wait(400)
    site["world['fresh']"] = 0b1111111 ^ 1 << index
    site.scan(20, 0b10)
    site.wait(900)
    assert orders(site) == []
    site.set_closed(name, still_pressed)
    site.set("fresh", 1 << index)
    assert len(orders(site)) == still_pressed


@pytest.mark.parametrize(("scan_ms", "given"), [(150, ["unlock"]), (151, [])])
def test_he4_a_post_is_timed_between_its_conversions_unless_a_scan_is_late(site, scan_ms, given):
    site.wait(10)
    site.close("post-unlock")
    site.wait(900)
    site["world['fresh']"] = 0
    site.scan(scan_ms)
    assert orders(site) == given


@pytest.mark.parametrize("name", ["unlock", "post-unlock"])
@pytest.mark.parametrize("last_ms", [1, 7])
def test_rc4_the_journal_waits_for_3_s_after_a_press_and_the_lock_does_not(site, name, last_ms):
    assert site["controller.may_write_history()"]
    site.press(name)
    site.wait(2989)
    assert site["controller.may_write_state(0)"] and not site["controller.may_write_history()"]
    site.wait(last_ms)
    assert site["controller.may_write_history()"]


def test_he2_presses_in_quick_succession_are_no_stuck_button(site):
    for _ in range(30):
        site.hold(["unlock", "enable"], 3000)
    assert site.faults_present() == []


def test_he2_a_stop_that_cancels_a_repeat_gave_an_order(boot):
    site = boot(repeat_after_s=100)
    site.pulse("S1")
    site.wait(61_000)
    for _ in range(10):
        site.press("stop")
    assert site.faults_present() == []


@pytest.mark.parametrize(("count", "faults"), [(9, []), (10, ["cabinet"])])
def test_he2_parts_drop_out_with_the_task_that_reads_them(site, count, faults):
    for _ in range(count):
        site["tasks['cabinet'].good"] = False
        site.review(250)
        site.review(250)
        site["tasks['cabinet'].good"] = True
        site.wait(2000)
    assert site.faults_present() == faults


def test_he2_a_post_line_that_keeps_breaking_is_intermittent(site):
    for _ in range(10):
        assert site.faults_present() == []
        for level_mv in (3300, None, 3300, 2245):
            site.set("post-water", level_mv)
            site.wait(50)
    assert site.faults_present() == ["post"]


@pytest.mark.parametrize(("bit", "link"), [(1, "expander"), (2, "converter-1"), (4, "converter-2")])
def test_he2_a_part_that_keeps_dropping_out_is_intermittent(site, bit, link):
    for _ in range(10):
        assert site.faults_present() == []
        site.scan(1000)
        site.scan(0, bit)
    site.wait(59_999)
    assert [name for name, state in site.health().items() if state == "pending"] == [link]
    site.wait(1)
    assert site.faults_present() == []


@pytest.mark.parametrize(
    ("name", "stuck_ms", "again_ms", "contact"),
    [("S2", 3500, 3500, 9), ("water", 60_000, 10_000, 9), ("post-unlock", 60_000, 10_000, 11)],
)
@pytest.mark.parametrize("within_the_minute", [True, False])
def test_he2_a_contact_that_sticks_again_goes_on_from_where_it_was(
    site, name, stuck_ms, again_ms, contact, within_the_minute
):
    site.pulse(name, stuck_ms + 50_000)
    assert site["symptoms()"] == ["stuck"]
    site.wait(2000)
    assert site.health()[name] == "good"
    site.wait(59_000 - again_ms if within_the_minute else 60_000)
    site.close(name)
    site.wait(again_ms + 12_000)
    assert site.closed()[-2] == (contact if within_the_minute else 4 if "post" in name else 1)


def test_he2_in5_a_long_pulse_between_two_reviews_is_a_stuck_contact(site):
    site["reviews"] = False
    site.pulse("S2", 3401)
    for elapsed_ms in (0, 1999):
        site.review(elapsed_ms)
        assert site.faults_present() == ["input"]
    site.pulse("S2", 40)
    for elapsed_ms in (0, 1999):
        site.review(elapsed_ms)
        assert site.faults_present() == ["input"], "it has not stayed open"
    site.review(1)
    assert site.faults_present() == []


@pytest.mark.parametrize(("gap_ms", "faults"), [(1990, ["post"]), (2000, [])])
def test_he2_brief_gaps_do_not_hide_a_stuck_contact(site, gap_ms, faults):
    site.wait(10)
    for action, length_ms in ((site.close, 30_000), (site.open, gap_ms), (site.close, 28_010)):
        action("post-unlock")
        site.wait(length_ms)
    assert site.faults_present() == faults


@pytest.mark.parametrize(("name", "contact"), [("S5", 9), ("general", 9), ("post-water", 11)])
def test_he1_a_contact_never_seen_at_rest_is_bad_from_the_start(boot, name, contact):
    site = boot(closed=[name])
    site.wait(60_001)
    assert site.closed() == [contact, 13]


@pytest.mark.parametrize(("closed_ms", "sound"), [(9999, "ch-general"), (10_000, None)])
def test_he3_a_button_held_through_start_up_is_stuck_after_10_s(boot, closed_ms, sound):
    site = boot(closed=["post-general"])
    site.wait(closed_ms)
    site.open("post-general")
    site.press("post-general")
    assert site["sound"] == sound


@pytest.mark.parametrize("restart", ["reset", "power_cycle"])
def test_he3_a_restart_in_a_gap_does_not_free_a_stuck_post_button(boot, restart):
    site = boot(closed=["post-general"])
    site.wait(61_000)
    site.open("post-general")
    getattr(site, restart)()
    site.wait(1000)
    site.press("post-general")
    assert (site["sound"], site.closed()) == (None, [11, 13])


@pytest.mark.parametrize("name", ["general", "post-water"])
def test_he1_a_power_cut_keeps_a_stuck_button_that_is_not_yet_reported(site, name):
    site.wait(10)
    site.close(name)
    site.wait(65_000)
    site.power_cycle()
    assert site.symptoms() == ["stuck"]


@pytest.mark.parametrize("name", ["S1", "S6"])
def test_rc6_a_contact_that_is_briefly_stuck_costs_no_write(site, name):
    site.wait(1000)
    before = site["store.written"]
    site.pulse(name, 5000)
    assert site["store.written"] | {"latest": None} == before | {"latest": None}


@pytest.mark.parametrize(("count", "sound"), [(30, "ch-general"), (75, None)])
@pytest.mark.parametrize(
    ("name", "press"), [("general", "general"), ("enable", "general"), ("post-general",) * 2]
)
def test_he3_a_chattering_contact_acts_only_until_it_is_reported(site, name, press, count, sound):
    chatter(site, name, count)
    site.press(press)
    assert site["sound"] == sound


@pytest.mark.parametrize("count", [10, 75])
def test_he3_a_chattering_stop_counts_only_with_enable(site, count):
    chatter(site, "stop", count)
    site.pulse("S1")
    site.hold(["stop"], 2000)
    assert site["sound"] == "ch-general"
    site.hold(["stop", "enable"], 100)
    assert site["sound"] is None


@pytest.mark.parametrize("readable", [True, False])
@pytest.mark.parametrize(("name", "running"), [("post-general", None), ("stop", "ch-water")])
def test_he3_a_chattering_contact_that_settles_closed_does_not_act_when_its_minute_is_up(
    site, name, running, readable
):
    site.pulse("S2")
    chatter(site, name, 75)
    if running:
        site.pulse("S4")
    site.wait(30_000)
    site.close(name)
    site.wait(1000)
    site.set("controls_readable", readable)
    site.wait(40_000)
    site.set("controls_readable", True)
    site.wait(2000)
    assert (site["sound"], site.health()[name]) == (running, "faulty")


@pytest.mark.parametrize("restart", ["reset", "power_cycle"])
def test_he1_a_restart_keeps_an_intermittent_part_and_not_what_was_mended(site, restart):
    chatter(site, "S5", 10)
    site.pulse("S2", 64_000)
    site.wait(3000)
    for _ in range(10):
        site.scan(300, 2)
    getattr(site, restart)()
    site.wait(100)
    assert (site.faults_present(), site["symptoms()"]) == (["cabinet"], ["intermittent"])


@pytest.mark.parametrize(("held_ms", "left_ms"), [(9999, 0), (10_000, 10_000)])
def test_he2_a_press_that_gave_its_order_is_forgotten_unless_it_was_too_long(
    site, held_ms, left_ms
):
    site.pulse("S2")
    site.close("lock")
    site.wait(held_ms)
    site.open("lock")
    site.wait(0)
    assert site["controller.panel.button('lock').wire.closed_ms"] == left_ms


@pytest.mark.parametrize("names", [["unlock", "enable"], ["post-unlock"]])
def test_rc4_the_flash_waits_for_a_press_until_it_has_counted(site, names):
    site.wait(10)
    site.close(*names)
    for wait_ms, quiet in ((0, False), (999, False), (1, True)):
        site.wait(wait_ms)
        assert site["controller.is_quiet()"] is quiet


@pytest.mark.parametrize(("names", "may"), [(["general"], True), (["general", "enable"], False)])
def test_rc3_the_lock_waits_only_for_a_press_that_is_being_timed(site, names, may):
    site.wait(10)
    site.close(*names)
    site.wait(500)
    assert site["controller.may_write_state(0)"] is may


def test_rc3_a_damp_button_keeps_the_flash_waiting_for_10_s_at_most(site):
    site.wait(10)
    site.close("general")
    for wait_ms, quiet in ((9999, False), (1, True)):
        site.wait(wait_ms)
        assert site["controller.is_quiet()"] is quiet


@pytest.mark.parametrize(
    ("chatters", "closed", "quiet"),
    [("S5", "S5", True), ("S5", "S1", False), ("water", "water", True)],
)
def test_rc3_a_contact_that_chatters_does_not_keep_the_flash_waiting(site, chatters, closed, quiet):
    chatter(site, chatters, 10)
    site.close(closed)
    site.wait(100)
    assert site["controller.may_write_state(0)"] is quiet
    if closed != "water":
        assert not site["controller.is_quiet()"], "no restart or handshake may begin"
        site["sampler.working"] = False
        assert not site["controller.may_write_state(0)"], "an erase could hide a gap"


def test_a_scan_at_rest_has_nothing_to_look_at(site):
    site.press("general")
    site.press("post-unlock")
    assert site["controller.panel.observe(0, 50)"] is False
    assert site["controller.post[1].follow(site.readings, 50)"] is False
    assert site["controller.panel.observe(1, 50)"] is True


def test_he3_a_chattering_stop_does_not_undo_the_order_that_enable_is_held_for(site):
    chatter(site, "stop", 10)
    site.close("general", "enable")
    site.wait(1100)
    chatter(site, "stop", 1)
    assert site["sound"] == "ch-general"


def test_he3_a_stuck_stop_does_not_act_after_a_brief_gap(site):
    site.pulse("stop", 61_000)
    site.order("general", "S1")
    site.hold(["stop", "enable"], 100)
    assert site["sound"] == "ch-general"


@pytest.mark.parametrize(("before_ms", "sound"), [(9999, "ch-general"), (10_000, None)])
@pytest.mark.parametrize("gap_ms", [0, 1000])
def test_he3_a_button_closed_10_s_before_enable_does_not_count(site, before_ms, gap_ms, sound):
    site.wait(10)
    site.close("general")
    site.wait(4000)
    if gap_ms:
        site.open("general")
        site.wait(gap_ms)
        site.close("general")
    site.wait(before_ms - 4000 - gap_ms)
    site.close("enable")
    site.wait(3000)
    assert site["sound"] == sound


def test_he3_a_gap_longer_than_the_closure_before_it_is_not_brief(site):
    chatter(site, "general", 9, 1500)
    site.press("general")
    assert site["sound"] == "ch-general"


@pytest.mark.parametrize("since_start_up", [False, True])
def test_he3_while_enable_is_stuck_stop_takes_its_place(boot, since_start_up):
    site = boot(closed=["enable"] * since_start_up)
    site.wait(10)
    site.close("enable")
    site.wait(1000 if since_start_up else 60_000)
    site.hold(["general"], 2000)
    assert site["sound"] is None
    site.wait(2000)
    site.hold(["general", "stop"], 1000)
    assert site["sound"] == "ch-general"


def test_he3_with_enable_and_stop_both_stuck_the_panel_sounds_nothing(boot):
    site = boot(closed=["enable", "stop"])
    site.wait(1000)
    site.hold(["general"], 2000)
    assert site["sound"] is None


@pytest.mark.parametrize(("blind_ms", "left_ms"), [(1999, 400), (2000, 1000)])
@pytest.mark.parametrize("times", [1, 2])
def test_he3_a_brief_drop_out_neither_ends_a_press_nor_adds_to_it(site, blind_ms, left_ms, times):
    site.wait(10)
    site.close("general", "enable")
    for _ in range(times):
        site.wait(600 // times)
        site.set("controls_readable", False)
        site.wait(blind_ms)
        site["world['controls_readable']"] = True
        site.scan(50)
    site.wait(left_ms - 1)
    assert orders(site) == []
    site.wait(1)
    assert orders(site) == ["general"]


def test_he4_one_open_reading_does_not_end_a_press(site):
    site.wait(10)
    site.close("general", "enable")
    site.wait(900)
    site.open("general", "enable")
    site.scan(20)
    site.close("general", "enable")
    site.wait(100)
    assert orders(site) == ["general"]


def test_he1_a_button_is_good_again_once_the_panel_can_be_read(site):
    for readable, state in ((False, "unproven"), (True, "good")):
        site.set("controls_readable", readable)
        site.wait(1000)
        assert site.health()["general"] == state


@pytest.mark.parametrize("name", ["general", "post-general"])
def test_a_press_hurries_the_scans_and_a_stuck_button_does_not(site, name):
    site.wait(10)
    found = [site["controller.hurried"]]
    site.close(name)
    for wait_ms in (0, 61_000):
        site.wait(wait_ms)
        found.append(site["controller.hurried"])
    assert found == [False, True, False]


@pytest.mark.parametrize(
    ("level_mv", "wait_ms", "hurried"), [(1500, 0, True), (1500, 300, False), (None, 0, False)]
)
def test_a_post_line_between_its_levels_is_soon_read_again(site, level_mv, wait_ms, hurried):
    site.set("post-water", level_mv)
    site.wait(wait_ms)
    assert site["controller.hurried"] is hurried
