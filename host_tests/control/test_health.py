"""HE-1, HE-8 and HE-9: the health table, and what no restart may make good."""

import pytest

LINES = ["S1", "S2", "S3", "S4", "S5", "S6", "post-general", "post-unlock", "post-water"]
BUTTONS = ["general", "water", "unlock", "lock", "silent", "reception-test", "stop", "enable"]

# Each link that is no wire: how it breaks, its fault, and its contact (SpT-21 table 8).
BREAKS = {
    "mains": ("world['mains_ok']", False, "mains", 3),
    "horn-1": ("world['idle-1']", 501, "horn-1", 8),
    "horn-2": ("world['idle-2']", 501, "horn-2", 8),
    "battery": ("world['battery_mv']", 0, "battery", 10),
    "charger": ("world['charger_ok']", False, "charger", 12),
    "order-supply": ("world['order_supply_mv']", 14_999, "order-supply", 9),
    "key": ("world['key']", None, "key", 9),
    "expander": ("world['parts_lost']", 1, "cabinet", 9),
    "converter-1": ("world['parts_lost']", 2, "cabinet", 9),
    "converter-2": ("world['parts_lost']", 4, "cabinet", 9),
    "clock": ("clock.valid", False, "clock", 9),
    "audio": ("player.missing", True, "audio", 9),
    "lock-state": ("store.lock_lost", True, "lock-state", 9),
    "settings": ("store.settings_lost", True, "settings", 9),
    "storage": ("store.writes_work", False, "storage", 9),
    "storage-task": ("tasks['storage'].good", False, "storage", 9),
    "calendar-task": ("tasks['calendar'].good", False, "clock", 9),
    "sampler": ("sampler.good", False, "sampler", 9),
    "control-task": ("tasks['control'].good", False, "restarts", 9),
}


def bad_links(site):
    return {link: state for link, state in site.health().items() if state in ("pending", "faulty")}


@pytest.fixture
def whole(boot):
    """A siren with every option that adds a link."""
    site = boot(order_supply_min_mv=15_000, auto_test=True, world={"order_supply_mv": 15_000})
    site["clock.valid"] = True
    site.wait(100)
    return site


def test_he1_the_table_lists_every_link_and_none_is_good_without_evidence(site):
    site.wait(100)
    health = site.health()
    others = ["cabinet-task", "audio-task", "restarts", "cut-short"]
    assert set(health) == {*LINES, *BUTTONS, *BREAKS, *others} - {"order-supply"}
    unproven = {link for link, state in health.items() if state != "good"}
    assert unproven == {"horn-1", "horn-2", "audio", "clock"} and site.closed() == [1, 13]
    site.pulse("S6")
    site.wait(60_000)
    site["clock.valid"] = True
    for restart in ("review", "reset", "power_cycle"):
        getattr(site, restart)()
        site.wait(100)
        assert set(site.health().values()) == {"good"}


def test_he1_slots_are_part_of_the_stored_format(boot):
    """docs/maintainers/retained.md gives them."""
    site = boot(output="contactor", order_supply_min_mv=1)
    slots = {link[0]: link[3] for link in site.rows()}
    slots |= {link[0]: link[3] for link in boot().rows()}
    in_order = [*LINES[:6], *BUTTONS, None, *LINES[6:], "expander", "converter-1", "converter-2"]
    in_order += "clock mains horn-1 horn-2 contactor battery charger order-supply key audio".split()
    in_order += "audio-task cut-short cabinet-task lock-state settings storage storage-task".split()
    in_order += ["control-task", "restarts", "calendar-task", "sampler"]
    assert slots == {name: slot for slot, name in enumerate(in_order) if name}


@pytest.mark.parametrize("restart", ["reset", "power_cycle"])
@pytest.mark.parametrize("link", BREAKS)
def test_he1_each_link_reaches_its_contact_and_no_restart_makes_it_good(whole, link, restart):
    site, (place, bad, fault, contact) = whole, BREAKS[link]
    good, site[place] = site[place], bad
    site.wait(60_000)
    assert (bad_links(site), site.closed()) == ({link: "pending"}, [1, 13])
    site.wait(1000)
    assert site.take_events("fault")[-1][1:3] == [fault, "reported"]
    getattr(site, restart)()
    for wait_ms in (0, 3000):
        assert (bad_links(site), site.closed()) == ({link: "faulty"}, [contact, 13])
        site.wait(wait_ms)
    site[place] = good
    site.wait(10)
    site.wait(10)
    assert (bad_links(site), site.closed()) == ({}, [1, 13])


@pytest.mark.parametrize(
    ("profile", "place", "bad", "vital"),
    [
        ("ch-fixed", "tasks['control'].good", False, True),
        ("ch-fixed", "player.stalled", True, True),
        ("ch-fixed", "tasks['cabinet'].good", False, False),
        ("ch-fixed", "tasks['storage'].good", False, False),
        ("ch-fixed", "tasks['control'].good", None, False),
        ("ch-mobile", "tasks['cabinet'].good", False, True),
    ],
)
def test_rc1_the_watchdog_is_fed_only_while_the_vital_links_are_good(
    boot, profile, place, bad, vital
):
    site = boot(profile=profile)
    site.review()
    assert site["controller.health.makes_progress"]
    site[place] = bad
    site.review()
    assert site["controller.health.makes_progress"] is not vital


def test_he1_nothing_lives_on_the_readings_of_a_dead_scan(site):
    site.pulse("S1")
    site.wait(1000)
    site["tasks['cabinet'].good"] = False
    for _ in range(4):
        site.review(250)
    assert site.closed() == [1, 6, 13]
    assert bad_links(site) == {"key": "pending", "cabinet-task": "pending"}
    site.review(1000)  # A button outlasts a brief drop-out (HE-3).
    assert [site.health()[link] for link in ("mains", "battery", "expander", "stop")] == [
        "unproven"
    ] * 4
    site.review(61_000)
    assert site.closed() == [9, 13]


def test_sq4_links_that_share_a_fault_give_its_events_once(site):
    for lost, wait_ms in ((1, 30_000), (3, 31_000), (2, 0), (2, 30_000), (6, 1000), (4, 0), (0, 0)):
        site.set("parts_lost", lost)
        site.wait(wait_ms)
    assert [event[2:4] for event in site.take_events("fault")] == [
        ["began", "expander"],
        ["reported", "expander"],
        ["withdrawn", "expander"],
        ["reported", "converter-1"],
        ["withdrawn", "converter-1"],
        ["ended", "converter-2"],
    ]


def seconds_until_reported(site, restart, run_ms):
    for count in range(1, 100):
        site.wait(run_ms)
        if 1 not in site.closed():
            return count * run_ms / 1000
        restart()


@pytest.mark.parametrize(
    ("restart", "run_ms", "reported_s"),
    [
        (("reset",), 14_500, 72.5),
        (("reset", "watchdog"), 14_500, 58),
        (("power_cycle",), 25_000, 75),
        (("power_cycle",), 7500, 112.5),
    ],
)
def test_he1_a_faults_minute_goes_on_over_restarts(site, restart, run_ms, reported_s):
    site.set("charger_ok", False)
    site.wait(0)
    found_s = seconds_until_reported(site, lambda: getattr(site, restart[0])(*restart[1:]), run_ms)
    assert (found_s, site.closed()) == (reported_s, [12, 13])


def test_sq4_no_reset_brings_a_report_before_its_minute(site):
    site.set("charger_ok", False)
    site.wait(4000)
    site.reset()
    site.review(60_000 - 4000 - 400)  # The bench's start-up takes the other 0.4 s.
    assert site.closed() == [1, 13]


def test_he1_the_oldest_pending_link_is_the_one_that_is_kept(site):
    site.set("charger_ok", False)
    site.wait(30_000)
    site.set("mains_ok", False)
    site.wait(10_500)
    assert site["store.written['pending_s']"] == 40
    site.reset()
    assert (site.age_s("charger"), site.age_s("mains")) == (40, 0)
    site.power_cycle()
    assert site.age_s("charger") == 39


@pytest.mark.parametrize(("mains_ok", "ages_s"), [(True, [30, 0]), (False, [0, 10])])
def test_he1_a_link_whose_contact_is_closed_already_keeps_its_age_if_no_other_must(
    site, mains_ok, ages_s
):
    site.close("S5")
    site.wait(70_000)
    site.set("key", None)
    site.wait(500)
    site.wait(20_000)
    site.set("mains_ok", mains_ok)
    site.wait(10_500)
    site.reset()
    assert [site.age_s("key"), site.age_s("mains")] == ages_s


def test_sq4_time_that_was_counted_while_the_watchdog_starved_is_not_added_again(site):
    site["tasks['control'].good"] = False
    site.wait(4500)
    site.reset("watchdog")
    assert site.age_s("control-task") == 4


@pytest.mark.parametrize(("bad_ms", "left_ms"), [(0, 55_600), (30_500, 25_600), (59_500, 600)])
def test_he1_after_a_hang_a_pending_link_has_this_much_of_its_minute_left(site, bad_ms, left_ms):
    site.wait(300)
    site.set("charger_ok", False)
    site.wait(bad_ms)
    site.reset("watchdog")
    site.review(left_ms)
    assert site.closed() == [1, 13]
    site.review(1)
    assert site.closed() == [12, 13]


def test_sq4_an_unproven_horn_that_runs_away_again_has_a_new_minute(site):
    for current_ma, length_ms in ((600, 50_000), (0, 1000), (600, 50_000)):
        site.set("idle-1", current_ma)
        site.wait(length_ms)
    assert site.closed() == [1, 13]


def test_rc8_a_faults_age_stays_a_small_int(site):
    site.set("mains_ok", False)
    site.review(119_999)
    assert max(site["controller.health._ages_minutes"]) == 1
    assert min(site["controller.health._ages_ms"]) == 0


def test_he1_a_stalled_sound_device_gives_sq9_alone(site):
    site["player.stalled"] = True
    site.wait(61_000)
    assert site.closed() == [9, 13]


def test_he1_a_link_whose_contact_is_closed_already_makes_way_for_another(site):
    site.set("parts_lost", 1)
    site.wait(61_000)
    site.set("parts_lost", 3)
    site.wait(20_000)
    site.set("charger_ok", False)
    site.wait(10_000)
    site.reset()
    assert site.age_s("charger") == 10


def test_sq4_a_watchdog_reset_ages_no_link_that_was_good(boot):
    site = boot()
    site.wait(1000)
    site.reset("watchdog")
    assert bad_links(site) == {}


@pytest.mark.parametrize("restart", ["reset", "power_cycle"])
def test_he1_a_loop_of_restarts_is_a_fault_until_a_run_has_lasted_a_minute(site, restart):
    for starts in range(2, 12):
        site.wait(59_000)
        getattr(site, restart)()
        site.wait(0)
        assert bool(bad_links(site)) is (starts >= 7)
    site.wait(59_999)
    assert (site.closed(), site.faults_present()) == ([9, 13], ["restarts"])
    site.wait(1)
    site.wait(1000)
    assert site.closed() == [1, 13]
    for _ in range(6):
        getattr(site, restart)()
        site.wait(300)
    assert bad_links(site) == {}


@pytest.mark.parametrize(
    ("profile", "task"),
    [("ch-fixed", "control"), ("ch-mobile", "control"), ("ch-mobile", "cabinet")],
)
def test_he1_a_vital_task_that_keeps_stopping_counts_as_restarts(boot, profile, task):
    site = boot(profile=profile)
    for starts in range(2, 10):
        site.wait(55_000)
        for good in (False, False, True):
            site[f"tasks['{task}'].good"] = good
            site.review(1000)
        site.wait(0)
        assert ("restarts" in bad_links(site)) is (starts >= 7)
    site.reset()
    site.wait(0)
    assert bad_links(site) == {"restarts": "faulty"}


def test_he1_power_cuts_too_close_for_an_order_are_reported(site):
    for _ in range(7 + 35):
        site.wait(2000)
        site.power_cycle()
    site.wait(0)
    assert site.closed() == [9, 13]


@pytest.mark.parametrize(("starts", "stored_s"), [(6, [0, 4, 4]), (7, [3, 4, 4])])
def test_rc6_only_a_loop_of_restarts_stores_its_first_seconds_one_by_one(site, starts, stored_s):
    for _ in range(starts - 1):
        site.power_cycle()
    site.set("mains_ok", False)
    found = []
    for length_ms in (2999, 1001, 2000):
        site.wait(length_ms)
        found.append(site["store.written['pending_s']"])
    assert found == stored_s


@pytest.mark.parametrize(("run_ms", "stored_s"), [(3999, 7), (4000, 4)])
def test_rc6_those_first_seconds_are_four(site, run_ms, stored_s):
    for _ in range(6):
        site.power_cycle()
    site.wait(2000)
    site.reset()
    site.wait(run_ms)
    site["recovery.remember()"]
    assert site["store.values['pending_s']"] == stored_s


def test_he1_the_counts_of_a_long_life_stay_small(site):
    for _ in range(20):
        site.reset()
    assert site["retained.starts"] == 7
    site.review(59_999)
    assert site.faults_present() == ["restarts"]
    site.review(1)
    assert site.faults_present() == []


def test_sq2_the_contacts_follow_a_scan_without_waiting_for_a_review(boot):
    site = boot(horn_channels=1)
    site["reviews"] = False
    site.turn_key("test")
    assert site.closed() == [1, 14]
    site.order("general", "panel")
    site.scan(200)
    site.scan(0)
    assert (site.closed(), site["low_volume"]) == ([1, 6, 7, 14], False)
    unit = boot(profile="ch-mobile")
    unit["reviews"] = False
    unit.close("low-volume")
    unit.wait(0)
    assert unit["low_volume"]


def test_rc8_the_counts_that_the_outputs_follow_wrap(site):
    site["controller.revision"] = site["controller.sound_number"] = 0xFFFF
    site["controller._renew_sound()"]
    assert (site["controller.revision"], site["controller.sound_number"]) == (0, 0)


def test_rc2_the_timers_move_every_100_ms_and_are_exact_at_an_order(boot):
    site = boot(repeat_after_s=10)
    site.order("general", "panel")
    site.sample(100)
    assert site["controller.arbiter.position_ms"] == 100
    site.sample(59_900)
    site.sample(100)
    assert site["controller.arbiter.repeat_in_ms"] == 9900
    site.order("general", "panel")
    site.sample(50)
    site.order("stop", "panel")
    assert site.take_events("alarm")[-1][2:] == ["stopped", "", 50]


def test_mo1_a_key_is_unreadable_after_half_a_second_and_readable_after_two_readings(site):
    site.wait(10)
    for _ in range(2):
        site.set("key", None)
        site.wait(499)
        assert (site["controller.key.position"], site.faults_present()) == ("service", [])
        site.wait(1)
        site.set("key", "service")
        assert (site["controller.key.position"], site.faults_present()) == (None, ["key"])
        site.scan(0)
        assert site.faults_present() == []


@pytest.mark.parametrize("restart", ["review", "reset", "power_cycle"])
def test_he8_a_key_that_fails_at_blocked_opens_sq1(site, restart):
    site.set("mains_ok", False)
    site.wait(61_000)
    site.turn_key("blocked")
    site.set("mains_ok", True)
    site.turn_key(None)
    site.wait(60_000)
    assert site.closed() == [3, 15]
    site.wait(1000)
    getattr(site, restart)()
    site.pulse("S1")
    assert (site["sound"], site.closed()) == (None, [3, 9, 15])
    site.turn_key("blocked")
    assert site.closed() == [3, 15]


@pytest.mark.parametrize("restart", ["reset", "power_cycle"])
@pytest.mark.parametrize("turned_meanwhile", [False, True])
def test_he8_blocked_holds_sq4_over_a_restart(site, restart, turned_meanwhile):
    for contact in ("S2", "S4", "S3"):
        site.pulse(contact)
    site.turn_key("blocked")
    if turned_meanwhile:
        site["world['key']"] = "service"
    getattr(site, restart)()
    assert site.closed() == ([1, 13] if turned_meanwhile else [1, 4, 15])
    site.turn_key("service")
    site.power_cycle()
    assert site.closed() == [1, 13]


@pytest.mark.parametrize(
    ("valid", "state"), [(True, "good"), (None, "unproven"), (False, "pending")]
)
def test_he9_the_automatic_test_needs_a_valid_clock(boot, valid, state):
    site = boot(profile="fr-dam", auto_test=True)
    site["clock.valid"] = valid
    site.review()
    assert site.health()["clock"] == state


@pytest.mark.parametrize(("auto_test", "state"), [(True, "pending"), (False, "unproven")])
@pytest.mark.parametrize("stumbles", [0, 10])
def test_he2_he9_a_clock_chip_that_is_lost_or_intermittent_is_no_evidence(
    boot, auto_test, state, stumbles
):
    site = boot(profile="fr-dam", auto_test=auto_test)
    site["clock.valid"] = True
    for count in range(stumbles):
        site["clock.stumbles"] = count + 1
        assert site.health()["clock"] != "pending"
        site.wait(1000)
    site["clock.lost"] = not stumbles
    site.wait(1000)
    site.reset()
    site.review()
    assert site.health()["clock"] == state
    site["clock.lost"] = False
    site.wait(60_000)
    assert site.health()["clock"] == "good"


@pytest.mark.parametrize(("limit_s", "stuck"), [(600, True), (0, False)])
def test_he9_a_held_contact_may_stay_closed_for_held_max_s(boot, limit_s, stuck):
    site = boot(profile="fr-dam", trigger="held", held_max_s=limit_s)
    site.wait(10)
    site.close("S4")
    site.wait(600_000)
    assert site.faults_present() == []
    site.wait(1)
    assert site.faults_present() == ["input"] * stuck
    site.configure({"held_max_s": 0})
    site.wait(61_000)
    assert site.closed() == [9 if stuck else 1, 13], "HE-1: no setting makes it good"


@pytest.mark.parametrize(
    ("lost", "wired", "state"), [(0, True, "unproven"), (4, True, "pending"), (0, False, "pending")]
)
def test_he9_an_order_supply_that_cannot_be_measured_is_a_fault(whole, lost, wired, state):
    whole["readings.has_order_supply"] = wired
    whole["world['parts_lost']"] = lost
    whole.set("order_supply_mv", None)
    assert whole.health()["order-supply"] == state


def test_he1_a_part_that_has_yet_to_answer_is_unproven(site):
    site["readings.parts_answering"] = 0b101
    site.review()
    assert [site.health()[link] for link in ("expander", "converter-1")] == ["good", "unproven"]


def test_he1_only_the_parts_that_are_fitted_have_a_row(site, device):
    device.run("site.readings.parts_fitted = 0b101; c = site.controller")
    device.run("new = type(c)(site.settings, site.readings, c.inside, print, 0, 0)")
    assert device.value("[link[0] for link in new.health.states() if link[5] in (18, 19, 20)]") == [
        "expander",
        "converter-2",
    ]
