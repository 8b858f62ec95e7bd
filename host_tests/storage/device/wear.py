"""Counts erases under endless disturbance, on a Pico W's flash that is mostly firmware."""

from rack import Rack, serve, write

from siren.service.pace import Pace

FIRMWARE_BLOCKS = 140  # 560 KiB that never move, and so take none of the wear.
STEP_S = 150  # Every ration is used up at this rate: a faster one only raises the counts left out.


def record(rack, place, name, result):
    """Changes one of the latest records, of which only an order's or an alarm's matters."""
    store = rack.store
    store.latest[place] = [name, "S1", result, store.boot_count, rack.uptime_s, 1_800_000_000]
    store.put_latest(result != "too-short")
    return store.latest[place]


def chattering_input(rack, step):
    rack.pulse(40)
    record(rack, 0, "unused", "too-short")
    rack.report("fault", "input", ("began", "ended")[step % 2])


def chattering_key(rack, step):
    mode = ("service", "test")[step % 2]
    rack.store.put("mode", mode)
    rack.report("mode", mode, "selected", "key")


def endless_orders(rack, step):
    unlocked = bool(step % 2)
    rack.store.put("unlocked", unlocked)
    rack.report("order", ("lock", "unlock")[unlocked], "done", ("S3", "S2")[unlocked], 3000)
    rack.report("lock", "water", ("locked", "unlocked")[unlocked])
    rack.alarm()
    record(rack, 0, "general", "started")
    rack.store.write_note(record(rack, 1, "ch-general", "running"))
    rack.store.close_note()


def everything(rack, step):
    for disturb in (chattering_input, chattering_key, endless_orders):
        disturb(rack, step)


def reset_loop(rack, step):
    """Each run is long enough to earn writes, and too short to end the loop."""
    if rack.uptime_s >= 3600 - STEP_S:
        rack.boot()
        rack.report("start", "ch-fixed", "watchdog")
    chattering_input(rack, step)


def erases(chip, disturbance, days):
    """The erases of the worst block and of all, after five days that use up the bursts."""
    rack = Rack(chip)
    write("firmware", bytes(FIRMWARE_BLOCKS * 4088))
    rack.start()
    rack.fill_journal(4400)
    rack.start()
    for length_days in (5, days):
        rack.flash.erases = [0] * rack.flash.block_count
        for step in range(length_days * 86_400 // STEP_S):
            globals()[disturbance](rack, step)
            rack.drain()
            rack.uptime_s += STEP_S
    assert not rack.faults()
    return max(rack.flash.erases), sum(rack.flash.erases)


def erases_in_a_day(rationed):
    """The quick form: the bursts count as used up, and the journal begins empty."""
    if not rationed:
        Pace.allows = lambda *_: True
    rack = Rack()
    for pace in rack.start()._paces:
        pace.exhaust()
    for step in range(86_400 // STEP_S):
        everything(rack, step)
        rack.drain()
        rack.uptime_s += STEP_S
    return sum(rack.flash.erases)


serve(globals())
