"""The lock, the other state and the stored settings, on a sound, a full and a failing flash."""

import os
from binascii import crc32

import micropython
from rack import Rack, flip, read, serve, write

from siren.service import files


def newer(text):
    body = b"3 " + text + b"\n"
    return ("%08x " % crc32(body)).encode() + body


def unlocked_rack(chip):
    rack = Rack(chip)
    rack.start().put("unlocked", True)
    rack.drain()
    return rack


def test_ar2_a_new_controller_is_locked_with_no_fault_and_opening_writes_nothing(chip):
    rack = Rack(chip)
    operations = rack.flash.operations
    store = rack.boot()
    assert rack.flash.operations == operations
    names = ("unlocked", "mode", "findings", "last_test_day")
    assert [store.get(name) for name in names] == [False, "service", 0, None]
    assert (rack.faults(), store.boot_count) == ([], 1)
    rack.drain()
    assert (rack.faults_after_boot(), rack.store.get("unlocked")) == ([], False)


def test_rc3_sq6_mo1_state_survives_a_power_loss(chip):
    rack = Rack(chip)
    wanted = {"unlocked": True, "mode": "blocked", "findings": 9, "last_test_day": 20_880}
    store = rack.boot()
    for name, value in wanted.items():
        store.put(name, value)
    for _ in range(2):
        store.write_state(rack.uptime_s)
    store = rack.boot()
    assert {name: store.get(name) for name in wanted} == wanted
    assert (rack.faults(), store.boot_count) == ([], 2)


def test_rc3_the_lock_is_written_first(chip):
    rack = Rack(chip)
    store = rack.start()
    rack.alarm()
    store.put("mode", "test")
    store.put("unlocked", True)
    store.write_next(0)
    assert rack.boot().get("unlocked") is True
    assert (rack.store.get("mode"), rack.events()) == ("service", [])


def test_rc3_any_flipped_bit_or_shortening_locks_with_a_fault(chip):
    rack = unlocked_rack(chip)
    good = read("data/lock")
    for offset in range(len(good)):
        for bit in range(9):
            write("data/lock", good if bit < 8 else good[:offset])
            if bit < 8:
                flip("data/lock", offset, 1 << bit)
            assert (rack.boot().get("unlocked"), rack.faults()) == (False, ["lock-state"])


def test_rc3_a_lost_lock_is_a_fault_until_a_lock_order_is_written(chip):
    for damage in (
        lambda: os.remove("data/lock"),
        lambda: write("data/lock", files.seal(1, {"unlocked": "yes"})),
        lambda: write("data/lock", files.seal(1, None)),
    ):
        rack = unlocked_rack(chip)
        damage()
        rack.start()
        store = rack.start()
        assert (store.get("unlocked"), rack.faults()) == (False, ["lock-state"])
        assert rack.events(1)[0][3:6] == ("storage", "data/lock", "unreadable")
        store.put("unlocked", False)
        assert rack.faults() == ["lock-state"]
        rack.drain()
        assert rack.faults() == rack.faults_after_boot() == []


def test_rc6_the_boot_count_goes_on_from_the_journal_when_the_state_is_lost(chip):
    rack = unlocked_rack(chip)
    for _ in range(4):
        rack.start()
    rack.alarm()
    rack.drain()
    flip("data/state", 20)
    store = rack.boot()
    assert (store.boot_count, store.get("unlocked"), rack.faults()) == (6, True, ["storage"])
    rack.drain()
    assert rack.faults() == []


def test_rc5_unreadable_settings_give_the_last_good_then_the_defaults(chip):
    rack = Rack(chip)
    rack.start().save_settings({"silent_alarm_s": 30})
    rack.drain()
    for damage, silent_alarm_s in (
        (lambda: flip("data/settings", 30), 30),
        (lambda: write("data/settings", files.seal(1, {"silent_alarm_s": 9})), 30),
        (lambda: write("data/settings", files.seal(1, {"profile": "fr-dam"})), 30),
        (lambda: os.remove("data/settings"), 30),
        (lambda: flip("data/settings.good", 30), 60),
    ):
        damage()
        rack.start()
        settings = rack.start().settings
        assert (settings["silent_alarm_s"], rack.faults()) == (silent_alarm_s, ["settings"])
        assert settings["profile"] == "ch-fixed"
    rack.store.save_settings({})
    assert rack.faults() == rack.faults_after_boot() == []


def test_rc5_a_key_of_a_later_release_is_kept_and_ignored(chip):
    rack = Rack(chip)
    rack.start()
    write("data/settings", files.seal(1, {"silent_alarm_s": 30, "colour": [1]}))
    store = rack.start()
    assert (store.settings["silent_alarm_s"], rack.faults()) == (30, [])
    assert "colour" not in store.settings
    store.save_settings({"site_id": "b"})
    rack.drain()
    for path in ("data/settings", "data/settings.good"):
        assert files.read(path, 1) == {"site_id": "b", "colour": [1]}


ALARM = ["ch-general", "S1", "running", 1, 8, None]


def test_he6_a_noted_alarm_stays_open_until_the_state_closes_it(chip):
    rack = Rack(chip)
    assert rack.start().open_note() is None
    rack.store.write_note(ALARM)
    assert rack.start().open_note() == rack.boot().open_note() == ALARM
    rack.store.close_note()
    rack.drain()
    assert rack.boot().open_note() is None


def test_he6_a_note_that_failed_does_not_open_the_one_before(chip):
    rack = Rack(chip)
    store = rack.start()
    for rack.flash.powered in (True, False):
        store.write_note(ALARM)
        store.close_note()
    rack.flash.powered = True
    rack.wait(10)
    assert rack.boot().open_note() is None


def test_he6_a_note_mostly_needs_no_erase_and_never_raises(chip):
    rack = Rack(chip)
    store = rack.start()
    before = sum(rack.flash.erases)
    for _ in range(100):
        store.write_note(ALARM)
    assert sum(rack.flash.erases) - before <= 12
    rack.flash.powered = False
    store.write_note(ALARM)


def test_he1_the_storage_is_good_only_once_start_ups_writes_are_through(chip):
    rack = Rack(chip)
    rack.start()
    store = rack.boot()
    rack.report("start", "ch-fixed", "reset")
    store.write_next(0)
    assert store.writes_work is None
    rack.drain()
    assert store.writes_work is True


def test_void_pulses_leave_writes_for_the_last_real_order(chip):
    rack = Rack(chip)
    store = rack.start()
    for index in range(301):
        store.latest[0] = ["unused", "S5", "too-short", 1, index, None]
        store.put_latest(index == 300)
        rack.drain()
    assert rack.boot().latest == [["unused", "S5", "too-short", 1, 300, None], None, None]


def test_rc5_a_damaged_copy_is_mended_without_a_fault(chip):
    rack = Rack(chip)
    rack.start().save_settings({"site_id": "dam-7"})
    rack.drain()
    flip("data/settings.good", 20)
    assert rack.faults_after_boot() == []
    rack.drain()
    assert read("data/settings.good") == read("data/settings")


def test_rc5_saving_replaces_the_set_in_place_or_changes_nothing(chip):
    rack = Rack(chip)
    store = rack.start()
    settings = store.settings
    store.save_settings({"silent_alarm_s": 30})
    store.save_settings({"site_id": "b"})
    assert (settings["silent_alarm_s"], settings["site_id"]) == (60, "b")
    errors = []
    for values, writable in (({"trigger": "held"}, True), ({"site_id": "c"}, False)):
        rack.flash.writable = writable
        try:
            store.save_settings(values)
        except (ValueError, OSError) as error:
            errors.append(type(error))
    assert errors == [ValueError, OSError]
    assert settings["site_id"] == rack.boot().settings["site_id"] == "b"


def test_files_of_a_later_version_are_faults_and_are_kept(chip):
    rack = unlocked_rack(chip)
    contents = {
        "data/lock": newer(b'{"unlocked": true}'),
        "data/state": newer(b"\xff not JSON"),
        "data/settings": newer(b"{}"),
    }
    for path, content in contents.items():
        write(path, content)
    os.mkdir("data/journal-2")
    write("data/journal-2/a0", b"later")
    store = rack.boot()
    assert (store.get("unlocked"), rack.faults()) == (False, ["lock-state", "settings", "storage"])
    store.put("unlocked", False)
    store.save_settings({})
    rack.drain()
    assert rack.faults() == []
    assert {path: read(path + ".v3") for path in contents} == contents
    assert read("data/journal-2/a0") == b"later"
    assert sorted(event[4] for event in rack.events()) == sorted(contents)


def test_rc7_a_failing_flash_is_a_fault_with_back_off_and_loses_nothing(chip):
    rack = Rack(chip)
    store = rack.start()
    rack.flash.powered = False
    store.put("unlocked", True)
    event = rack.alarm()
    attempts = 0
    for rack.uptime_s in range(7200):
        attempts += rack.drain()
    assert rack.faults() == ["storage"] and 4 < attempts < 50
    rack.flash.powered = True
    rack.wait(600)
    assert rack.faults() == []
    assert (rack.boot().get("unlocked"), rack.events()) == (True, [event])


def test_rc3_a_flash_that_cannot_be_read_at_start_up_locks_and_is_taken_up_later(chip):
    rack = unlocked_rack(chip)
    earlier = rack.fill_journal(10)
    rack.mount()
    rack.flash.powered = False
    rack.store = type(rack.store)("ch-fixed", "audio", True)
    assert rack.store.get("unlocked") is False
    assert rack.faults() == ["lock-state", "settings", "storage"]
    event = rack.alarm(77)
    rack.flash.powered = True
    rack.drain()
    rack.boot()
    assert [found for found in rack.events() if found[3] != "storage"] == earlier + [event]


def test_rc3_on_a_full_flash_the_lock_is_still_written(chip):
    rack = Rack(chip, 32)
    store = rack.start()
    events = rack.fill_journal(40, 1)
    rack.fill_flash()
    events.append(rack.alarm())
    rack.wait(100)
    assert rack.faults() == ["storage"]
    for index in range(41):
        store.put("unlocked", index % 2 == 0)
        rack.drain()
        assert files.read("data/lock", 1) == {"unlocked": index % 2 == 0}
    rack.free_flash()
    rack.wait(600)
    assert rack.faults() == []
    rack.boot()
    assert rack.events() == events


def test_rc3_a_lock_that_finds_no_room_takes_it_from_the_journal_alarms_last(chip):
    rack = Rack(chip)
    store = rack.start()
    events = rack.fill_journal(600)
    real_write = files.write

    def write_if_room(*arguments):  # littlefs keeps so small a file in its folder: seldom full.
        if len(os.listdir("data/journal-1")) == 6:
            raise OSError(28)
        real_write(*arguments)

    files.write = write_if_room
    store.put("unlocked", True)
    rack.wait(5)
    assert (rack.faults(), rack.boot().get("unlocked")) == ([], True)
    assert rack.events() == [event for event in events if event[3] == "alarm" or event[7] > 256]


def test_rc3_a_lock_order_that_cannot_be_written_leaves_no_unlocked_file(chip):
    rack = unlocked_rack(chip)
    os.mkdir("data/lock.new")
    rack.store.put("unlocked", False)
    rack.drain()
    assert rack.faults() == ["storage"]
    assert (rack.boot().get("unlocked"), rack.faults()) == (False, ["lock-state"])


def test_rc3_locking_is_never_held_back_by_a_flood_of_orders(chip):
    rack = Rack(chip)
    store = rack.start()
    writes = 0
    for index in range(2400):
        rack.uptime_s += 3
        store.put("unlocked", index % 2 == 0)
        writes += rack.drain()
        assert store.get("unlocked") or files.read("data/lock", 1) == {"unlocked": False}
    assert writes < 220
    store.put("unlocked", True)
    rack.wait(3600, 10)
    assert rack.boot().get("unlocked") is True


def test_mo1_a_chattering_key_is_rationed_and_delays_neither_lock_nor_test_day(chip):
    rack = Rack(chip)
    store = rack.start()
    writes = 0
    for rack.uptime_s in range(3000):
        store.put("mode", ("service", "test")[rack.uptime_s % 2])
        writes += rack.drain()
    assert writes < 210
    store.put("unlocked", True)
    store.put("last_test_day", 20_000)
    for _ in range(2):
        store.write_state(rack.uptime_s)
    store = rack.boot()
    assert (store.get("unlocked"), store.get("last_test_day")) == (True, 20_000)


def test_he6_he8_a_fault_that_comes_and_goes_delays_neither_the_key_nor_a_finding(chip):
    for name, values in (("mode", ("test", "blocked")), ("findings", range(1, 16))):
        rack = Rack(chip)
        store = rack.start()
        writes = 0
        for rack.uptime_s in range(300):
            store.put("pending_s", 20 * (rack.uptime_s % 2))
            writes += rack.drain()
        assert writes < 200
        for value in values:
            store.put(name, value)
            assert rack.drain() == 1
        assert rack.boot().get(name) == value


def test_rc6_a_reset_loop_stops_writing_but_an_order_is_still_stored(chip):
    rack = Rack(chip)
    for run in range(130):
        rack.boot()
        rack.report("start", "ch-fixed", "watchdog")
        assert bool(rack.drain()) == (run < 100)
    rack.store.put("unlocked", True)
    order = rack.report("order", "unlock", "done", "S2", 3000)
    rack.drain()
    assert rack.boot().get("unlocked") is True and order in rack.events(5)
    rack.wait(4800, 60)
    rack.boot()
    assert rack.drain()


def test_release_writes_what_is_held_back(chip):
    rack = Rack(chip)
    store = rack.start()
    for index in range(520):
        rack.pulse(index)
        store.put("mode", ("service", "blocked")[index % 2])
        rack.drain()
    store.release(0)
    rack.drain()
    assert rack.boot().get("mode") == "blocked"
    assert rack.events(1)[0][3:] == ("journal", "pulse", "left-out", "S5", 20)


def test_idle_calls_allocate_nothing(chip):
    store = unlocked_rack(chip).store
    micropython.heap_lock()
    store.put("unlocked", True)
    store.put("mode", "service")
    has_work = store.has_work(100_000)
    micropython.heap_unlock()
    assert not has_work


serve(globals())
