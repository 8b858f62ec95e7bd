"""MB-1 to MB-5: the mobile unit's logic (RET-23)."""

import pytest


@pytest.fixture
def unit(boot):
    return boot(profile="ch-mobile")


@pytest.mark.parametrize(("button", "period_ms"), [("general", 60_000), ("water", 360_000)])
@pytest.mark.parametrize("ending", ["same", "stop"])
def test_mb1_ret23_4_3_4_a_signal_goes_on_until_it_is_ended(unit, button, period_ms, ending):
    unit.press(button)
    for _ in range(3):
        unit.scan(period_ms)
    assert (unit["sound"], unit["controller.arbiter.position_ms"]) == (f"ch-{button}", 10)
    unit.press(button if ending == "same" else "stop")
    assert unit["sound"] is None
    assert [event[:3] for event in unit.take_events()][2:] == [
        ["order", button if ending == "same" else "stop", "done"],
        ["alarm", f"ch-{button}", "stopped"],
    ]


def test_mb1_the_other_button_switches(unit):
    for button in ("general", "water", "general"):
        unit.press(button)
        assert unit["sound"] == f"ch-{button}"


def test_ret23_4_3_4_the_water_alarm_may_be_left_out(boot):
    unit = boot(profile="ch-mobile", water_alarm=False)
    unit.press("water")
    assert unit["sound"] is None


def test_mb2_speech_replaces_an_alarm_which_returns_where_it_was(unit):
    unit.press("water")
    unit.close("ptt")
    unit.wait(25_000)
    assert unit["sound"] == "speech"
    unit.open("ptt")
    unit.scan(0)
    assert unit["sound"] == "speech", "one reading is no release"
    unit.scan(0)
    assert unit["sound"] == "ch-water"
    assert unit["controller.arbiter.position_ms"] < 50


@pytest.mark.parametrize(("button", "after"), [("general", "ch-general"), ("aux", "speech")])
def test_mb2_a_stuck_button_gives_the_alarm_back_after_60_s(unit, button, after):
    unit.press(button)
    unit.pulse("ptt", 30_000)
    unit.wait(190)
    unit.close("ptt")
    unit.wait(59_999)
    assert unit["sound"] == "speech"
    unit.wait(1)
    assert unit["sound"] == after
    unit.wait(1000)
    assert unit["sound"] == after


def test_rc2_a_talk_button_closed_at_start_up_makes_no_sound(boot):
    unit = boot(profile="ch-mobile", closed=["ptt"])
    unit.wait(1000)
    assert unit["sound"] is None


@pytest.mark.parametrize("source", ["aux", "message-1", "message-4"])
@pytest.mark.parametrize("alarm", ["general", "water"])
def test_mb3_any_alarm_overrides_an_announcement(unit, source, alarm):
    unit.press("message-2")
    unit.press(source)
    unit.wait(5000)
    assert unit["sound"] == source
    unit.press(alarm)
    unit.press(source)
    unit.finish_speech()
    assert unit["sound"] == f"ch-{alarm}"


def test_mb3_a_message_ends_when_the_player_says_so(unit):
    unit.press("message-1")
    for _ in range(2):
        unit.finish_speech()
        assert unit["sound"] is None


def test_mb4_low_volume_follows_its_switch(unit):
    states = []
    for action in (unit.close, unit.close, unit.open, unit.open):
        action("low-volume")
        unit.scan(20)
        states.append(unit["low_volume"])
    assert states == [False, True, True, False]


def test_mb5_ret23_3_1_no_alarm_with_the_blue_light(unit):
    unit.press("general")
    unit.close("blue-light")
    unit.wait(10)
    assert unit["sound"] is None
    unit.press("water")
    assert (unit["sound"], unit.take_events("order")[-1][2]) == (None, "refused-blue-light")
    unit.press("message-1")
    assert unit["sound"] == "message-1"
    unit.open("blue-light")
    unit.press("general")
    assert unit["sound"] == "ch-general"


def test_mb4_a_switch_may_stay_closed(boot):
    unit = boot(profile="ch-mobile", closed=["low-volume", "blue-light"])
    unit.wait(61_000)
    assert unit.faults_present() == []


def test_mb3_ret23_4_3_5_only_the_two_approved_signals_exist(unit, device):
    assert device.value("sorted(site.controller.signals)") == ["ch-general", "ch-water"]
    assert unit["profile.buttons"][3:] == [
        "aux",
        "message-1",
        "message-2",
        "message-3",
        "message-4",
    ]


def test_mb2_the_player_hears_of_an_alarm_that_ends_under_speech(boot):
    unit = boot(profile="ch-mobile")
    unit.press("general")
    unit.close("ptt")
    unit.wait(100)
    plays = unit["plays"]
    unit.close("blue-light")
    unit.wait(100)
    assert (unit["sound"], unit["plays"]) == ("speech", plays + 1)


def test_sq4_a_fault_that_outlived_a_reset_ends_with_its_cause(boot):
    unit = boot(profile="ch-mobile", closed=["stop", "low-volume"])
    unit.wait(121_000)
    unit.reset()
    unit.sample(100)
    unit.wait(100)
    assert unit.health()["stop"] == "faulty"
    unit.open("stop")
    unit.wait(2000)
    assert unit.faults_present() == []


@pytest.mark.parametrize(
    ("running", "button", "sound"),
    [
        (None, "general", "ch-general"),
        ("general", "general", "ch-general"),
        ("general", "water", "ch-water"),
        ("general", "stop", None),
        (None, "stop", None),
        (None, "aux", "speech"),
        ("aux", "aux", "speech"),
    ],
)
def test_mb2_ret23_4_3_4_an_alarm_button_or_stop_takes_the_microphone_off(
    unit, running, button, sound
):
    unit.press(running) if running else unit.wait(10)
    unit.close("ptt")
    unit.wait(100)
    unit.take_events()
    unit.press(button)
    unit.wait(1000)
    assert (unit["sound"], unit.take_events("order")[0][1]) == (sound, button)
    for gap_ms, then in ((199, sound), (200, "speech")):  # The shorter is no release.
        unit.open("ptt")
        unit.wait(gap_ms)
        unit.close("ptt")
        unit.wait(10)
        assert unit["sound"] == then


@pytest.mark.parametrize(("gap_ms", "sound"), [(199, "ch-general"), (200, "speech")])
def test_mb2_a_talk_button_held_through_a_reset_must_truly_be_released(unit, gap_ms, sound):
    unit.press("general")
    unit.close("ptt")
    unit.reset()
    unit.wait(1000)
    unit.open("ptt")
    unit.wait(gap_ms)
    unit.close("ptt")
    unit.wait(10)
    assert unit["sound"] == sound


@pytest.mark.parametrize("before", ["general", "stop"])
def test_mb2_an_alarm_pressed_in_a_gap_of_the_talk_button_keeps_the_horn(unit, before):
    unit.press(before)
    unit.pulse("ptt", 1000)
    unit.press("general")
    unit.close("ptt")
    unit.wait(100)
    assert unit["sound"] == "ch-general"


@pytest.mark.parametrize(("gap_ms", "symptoms"), [(50, ["intermittent"]), (300, [])])
def test_he2_gaps_in_the_talk_button_are_chatter_and_releases_are_not(unit, gap_ms, symptoms):
    for _ in range(12):
        unit.pulse("ptt", 150)
        unit.wait(gap_ms)
    assert unit.symptoms() == symptoms


@pytest.mark.parametrize(("closed", "symptoms"), [(["blue-light"], ["intermittent"]), ([], [])])
def test_he2_a_button_that_is_always_refused_is_damp(boot, closed, symptoms):
    unit = boot(profile="ch-mobile", closed=closed)
    for _ in range(20):
        unit.press("general")
        unit.wait(1000)
    assert unit.symptoms() == symptoms


def test_he2_a_stop_that_ends_speech_gave_an_order(unit):
    for _ in range(12):
        unit.wait(300)
        unit.close("ptt")
        unit.wait(100)
        unit.press("stop")
        unit.open("ptt")
    assert unit.symptoms() == []


def test_mb1_an_alarm_that_a_stuck_talk_button_gave_back_ends_at_its_button(unit):
    unit.press("general")
    unit.close("ptt")
    unit.wait(61_000)
    assert unit["sound"] == "ch-general"
    unit.press("general")
    unit.open("ptt")
    unit.wait(10)
    assert unit["sound"] is None


def test_mb2_the_microphone_is_ready_at_once_after_a_button_pressed_without_it(unit):
    unit.press("general")
    unit.close("ptt")
    unit.wait(10)
    assert unit["sound"] == "speech"


def test_mb2_with_no_microphone_the_talk_button_interrupts_nothing(unit):
    unit.press("message-1")
    unit.close("ptt")
    unit.wait(100)
    unit.finish_speech()
    assert unit["sound"] == "message-1"


def test_mb1_with_no_microphone_an_alarms_button_still_ends_it(unit):
    unit.press("general")
    unit.close("ptt")
    unit.wait(100)
    unit.finish_speech()
    unit.press("general")
    assert unit["sound"] is None


def test_mb2_mb5_an_alarm_that_is_refused_leaves_the_microphone_on(boot):
    unit = boot(profile="ch-mobile", closed=["blue-light"])
    unit.wait(10)
    unit.close("ptt")
    unit.press("general")
    assert unit["sound"] == "speech"


def test_mb2_a_gap_too_short_to_be_a_release_does_not_restart_the_minute(unit):
    unit.press("general")
    unit.pulse("ptt", 5000)
    unit.wait(189)
    unit.close("ptt")
    unit.wait(54_801)
    assert unit["sound"] == "ch-general"


@pytest.mark.parametrize("gap_ms", [0, 100])
def test_mb2_the_water_alarm_pressed_under_speech_begins_with_a_tone(unit, gap_ms):
    unit.press("water")
    unit.wait(21_000)
    unit.close("ptt")
    unit.wait(1000)
    if gap_ms:
        unit.open("ptt")
        unit.wait(gap_ms)
    plays = unit["plays"]
    unit.press("water")
    assert (unit["sound"], unit["plays"]) == ("ch-water", plays + 1)
    assert unit["controller.arbiter.position_ms"] == 10


@pytest.mark.parametrize(("button", "faults"), [("message-1", ["audio"]), ("general", [])])
def test_he6_only_an_alarm_proves_the_sound_device(unit, button, faults):
    unit["player.stalls"] = 1
    unit.wait(10)
    unit.press(button)
    unit.wait(2000)
    unit.press("stop")
    assert unit.faults_present() == faults


def test_mb2_the_minute_goes_on_through_gaps_that_the_reviews_fall_in(unit):
    unit.press("general")
    unit["reviews"] = False
    for second in range(61):
        unit.close("ptt")
        unit.wait(900)
        unit.review()
        assert unit["sound"] == ("speech" if second < 60 else "ch-general")
        unit.open("ptt")
        unit.wait(100)
        unit.review()


def test_rc8_the_talk_buttons_time_stays_a_small_int(unit):
    unit.wait(10)
    unit.close("ptt")
    for _ in range(9):
        unit.scan(2**28)
    assert unit["controller._talk_ms"] == 60_000


def test_mb2_the_time_of_start_up_is_no_release(unit):
    unit.press("general")
    unit.close("ptt")
    unit.reset()
    for elapsed_ms in (500, 500, 20):
        unit.scan(elapsed_ms)
    unit.open("ptt")
    unit.wait(80)
    unit.close("ptt")
    unit.wait(100)
    assert unit["sound"] == "ch-general"


def test_mb2_a_release_between_two_reviews_restarts_the_minute(unit):
    unit.press("general")
    unit.close("ptt")
    unit.wait(40_000)
    unit["reviews"] = False
    unit.open("ptt")
    unit.wait(200)
    unit.close("ptt")
    unit.wait(10)
    unit["reviews"] = True
    unit.wait(59_000)
    assert unit["sound"] == "speech"


def test_he1_a_button_that_chatters_holds_back_the_flash_only_until_it_is_reported(unit):
    quiet = []
    for _ in range(80):
        unit.pulse("stop", 80)
        unit.wait(900)
        quiet.append(unit["controller.may_write_state(0)"])
    assert quiet == sorted(quiet) and 69 <= quiet.index(True) <= 74


def test_he1_a_stuck_talk_button_holds_back_the_flash_only_until_it_is_reported(unit):
    unit.wait(10)
    unit.close("ptt")
    unit.wait(119_000)
    assert not unit["controller.may_write_state(0)"]
    unit.wait(7000)
    assert (unit["sound"], unit["controller.may_write_state(0)"]) == ("speech", True)
    unit.close("general")
    unit.scan(0)
    assert not unit["controller.may_write_state(0)"]
    unit.wait(100)
    unit.open("general")
    unit.wait(4000)
    assert (unit["sound"], unit["controller.may_write_state(0)"]) == ("ch-general", False)


def test_rc4_the_flash_waits_for_3_s_after_a_press(unit):
    assert unit["controller.is_quiet()"]
    unit.press("stop")
    unit.wait(2989)
    assert not unit["controller.is_quiet()"]
    unit.wait(1)
    assert unit["controller.is_quiet()"]
    unit.wait(5000)
    unit.close("stop")
    unit.scan(0)
    assert not unit["controller.is_quiet()"]


def test_he2_a_busy_crew_is_no_chatter(unit):
    unit.press("general")
    for _ in range(12):
        unit.close("ptt")
        unit.press("general")
        unit.open("ptt")
        unit.wait(300)
    assert unit.faults_present() == []


def test_mb4_he1_ready_is_earned_and_flashes_at_low_volume(unit):
    def lamp():
        return [bool(unit[f"controller.lamp({now_ms})"]) for now_ms in (511, 512, 1024)]

    assert lamp() == [False] * 3
    unit.review()
    assert lamp() == [True] * 3
    unit.close("low-volume")
    unit.wait(10)
    assert lamp() == [True, False, True]
    unit["store.writes_work"] = False
    unit.wait(60_000)
    assert lamp()[0]
    unit.wait(1)
    assert not any(lamp())


def test_he6_a_dead_sound_device_keeps_ready_dark_until_an_alarm_has_played(unit):
    unit.press("general")
    for stalled in (True, False):
        unit["player.stalled"] = stalled
        unit.wait(2000)
        assert not unit["controller.lamp(0)"]
    unit.press("stop")
    unit.wait(3000)
    unit.power_cycle()
    unit.press("general")
    unit.wait(2000)
    assert not unit["controller.lamp(0)"]
    unit.press("stop")
    assert (unit["controller.lamp(0)"], unit["shown"], unit["motor"]) == (True, 0, False)
