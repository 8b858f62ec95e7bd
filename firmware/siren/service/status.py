"""The status, as the console and telemetry give it."""

from siren import VERSION
from siren.control.dates import utc_text
from siren.control.latest import NAMES
from siren.health.findings import BY_NAME
from siren.health.verdicts import CLEARED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from siren.service.station import Station


def status_of(station: Station, with_good_links: bool = True) -> dict[str, Any]:
    controller, store, cabinet = station.controller, station.store, station.cabinet
    settings, arbiter = store.settings, controller.arbiter
    alarm = arbiter.alarm
    utc_s, uptime_s = station.clock.utc_s(), station.clock.uptime_s()
    test = station.next_test()
    health: dict[str, Any] = {}
    shared: dict[str, Any] = {}  # One entry serves all the links in a state.
    faulty: list[str] = []
    pending: list[str] = []
    for link, fault, _, state, _, _ in controller.health.states():
        if with_good_links or state != "good":
            health[link] = shared[state] = shared.get(state) or {"state": state}
        if state == "faulty" and fault not in faulty:
            faulty.append(fault)
        if state == "pending" and fault not in pending:
            pending.append(fault)
    status = {
        "site_id": settings["site_id"],
        "profile": controller.profile.name,
        "output": settings["output"],
        "mode": arbiter.mode,
        "alarm": alarm.name if alarm and not alarm.speech else None,
        "playing": controller.sound,
        "unlocked": arbiter.unlocked,
        "lock_pending": arbiter.lock_pending,
        "faults": faulty,
        "faults_pending": [name for name in pending if name not in faulty],
        "cleared": [name for name, bits in BY_NAME if controller.findings.judge(bits) == CLEARED],
        "health": health,
        "contacts": ["SQ%d" % (bit + 1) for bit in range(15) if controller.quittances >> bit & 1],
        "last_widths_ms": cabinet and cabinet.last_widths_ms,
        "battery_mv": station.readings.battery_mv,
        "underruns": station.player.underruns,
        "uptime_s": uptime_s,
        "heartbeat_s": settings["mqtt_heartbeat_s"],
        "boot": store.boot_count,
        "time": None if utc_s is None else utc_text(utc_s),
        "next_test": utc_text(test[1]) if test else None,
        "network": station.network,
        "version": VERSION,
    }
    for key, record in zip(NAMES, store.latest):
        if record:
            name, source, result, boot, then_uptime_s, then_s = record
            age_s = None
            if boot == store.boot_count:
                age_s = uptime_s - then_uptime_s
            elif utc_s is not None and then_s is not None and then_s <= utc_s:
                age_s = utc_s - then_s
            record = {
                "name": name,
                "source": source or None,
                "outcome" if key == "last_order" else "result": result,
                "time": None if then_s is None else utc_text(then_s),
                "age_s": age_s,
            }
        status[key] = record
    return status
