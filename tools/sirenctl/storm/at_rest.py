"""The failures that show while the siren is silent."""

from collections.abc import Iterator

from sirenctl.storm import law
from sirenctl.storm.cause import LINGER_S, WITHDRAWAL_S, Cause, after_a_minute, for_good, lasting
from sirenctl.storm.evidence import (
    BUS_FAULTS,
    CLOCK_FAULTS,
    CONVERTER_FAULTS,
    EXPANDER_FAULTS,
    FLASH_FAULTS,
    KEY_FAULTS,
    Evidence,
)
from sirenctl.storm.orders import Order
from sirenctl.storm.spans import NEVER, Spans

_SURELY_OFTEN = 12  # HE-2 asks for ten times a minute.
_SEEN_S = {"line": 0.04, "panel": 0.07, "post": 0.39}  # The briefest closure that must be noticed.
_DROP_OUT_S = 0.25
_LOOP_RESTARTS = 11


def causes(evidence: Evidence, orders: list[Order]) -> Iterator[Cause]:
    yield from _measured(evidence)
    yield from _parts(evidence)
    yield from _clock(evidence)
    yield from _storage(evidence, orders)
    yield from _restarts(evidence)
    for name in law.ORDER_LINES:
        yield from _contact(evidence, name, "line", ())
    for name in (*law.BUTTONS[evidence.profile], "enable"):
        yield from _contact(evidence, name, "panel", EXPANDER_FAULTS)
    if evidence.profile == "ch-fixed":
        for name in law.POST_LINES:
            yield from _contact(evidence, name, "post", (*CONVERTER_FAULTS, "post", "post-short"))
        breaks, pressed = evidence.fault("post", "post-short"), evidence.closed(*law.POST_LINES)
        if len(breaks) > 1 or breaks and pressed:  # HE-2 counts a line's breaks too.
            yield Cause("post breaks", "SQ11", lasting(breaks | pressed))


def _measured(evidence: Evidence) -> Iterator[Cause]:
    """SQ-4 to the letter. What cannot be measured may keep its last state."""
    fault, alarms = evidence.fault, evidence.contact("SQ6")
    by_expander, by_converter = fault(*EXPANDER_FAULTS), fault(*CONVERTER_FAULTS)
    rows = [
        ("mains", "SQ3", fault("mains"), by_expander),
        ("charger", "SQ12", fault("charger"), by_expander),
        # A weak battery that is overcharged may sag into the limits.
        ("battery", "SQ10", fault("battery", "battery-high"), by_converter | fault("battery-weak")),
    ]
    if evidence.profile == "ch-fixed":
        rows.append(("post", "SQ11", fault("post", "post-short"), by_converter))
    if evidence.setting("order_supply_min_mv", 0):
        rows.append(("order-supply", "SQ9", fault("order-supply"), by_converter))
    if evidence.contactor:
        closed = fault("contactor-welded", "feedback-short")
        rows.append(("feedback closed", "SQ8", closed, alarms | fault("task-cabinet")))
    else:
        rows.append(("amplifier-runaway", "SQ8", fault("amplifier-runaway"), alarms | by_converter))
    away = (~evidence.in_service | fault("flash-slow")).widened(0, 1)
    for name, contact, spans, hidden in rows:
        blind = hidden.widened(0, WITHDRAWAL_S)
        unseen = Spans(span for span in blind | away if spans.touches(span[0] - 2, span[0] + 1))
        allowed = after_a_minute((spans | unseen).bridged(1))
        if contact == "SQ8" and (driven := spans & alarms.widened(1, 5)):
            # It may have failed a channel, which carries on the minute that began at rest.
            began_s = min(start for start, end in spans if end >= driven.first())
            allowed |= for_good(evidence, began_s)
        yield Cause(name, contact, allowed, spans - blind)


def _parts(evidence: Evidence) -> Iterator[Cause]:
    fault = evidence.fault
    needed = [*BUS_FAULTS, "expander-absent", "expander-reset", "key", "key-short"]
    needed += ["converter-1-absent", "converter-frozen", "sampler-stalled", "task-calendar"]
    two_horns = not evidence.contactor and evidence.setting("horn_channels", 2) == 2
    needed += ["converter-2-absent"] * (evidence.profile == "ch-fixed" or two_horns)
    names = {*KEY_FAULTS, *CONVERTER_FAULTS, *CLOCK_FAULTS, "i2c-noise", "sampler-stalled"}
    spans = fault(*names)
    spans |= Spans(span for span in (~evidence.in_service).widened(0, 1) if span[0] in spans)
    starts = Spans((start, start + 0.001) for name in names for start, _ in fault(name))
    allowed = lasting(spans) | lasting(starts)
    # These spoil many transfers a second, so that even a short spell of them counts.
    garbling = fault("i2c-noise", "expander-reset", "converter-slow", "converter-frozen")
    spells = Spans(span for span in spans.bridged(LINGER_S) if garbling.touches(*span))
    allowed |= after_a_minute(spells, LINGER_S)
    for name in sorted(name for name in names if fault(name)):
        present = fault(name) if name in needed else Spans()
        if name.endswith(("-absent", "-stuck")):
            often = present.longer_than(_DROP_OUT_S).crowded(_SURELY_OFTEN, law.FILTER_S)
            runs = present.bridged(5) - fault(*(names - {name}))
            present |= Spans(run for run in runs if often.touches(*run))
        yield Cause(name, "SQ9", allowed, present)
    # Frozen at zero, a converter also shows a flat battery and shorted lines.
    for contact in ("SQ10", "SQ11"):
        yield Cause("converter-frozen", contact, lasting(fault("converter-frozen")))


def _clock(evidence: Evidence) -> Iterator[Cause]:
    """HE-9."""
    if evidence.setting("auto_test", False):
        unset = Spans.of(0, min(evidence.times_s("clock"), default=NEVER))
        doubtful = unset | Spans.of(evidence.fault(*CLOCK_FAULTS, "i2c-noise").first())
        stands = evidence.fault("clock-stopped", "clock-absent", "clock-frozen", "task-calendar")
        yield Cause("clock", "SQ9", after_a_minute(doubtful, 10), unset | stands)


def _storage(evidence: Evidence, orders: list[Order]) -> Iterator[Cause]:
    """A write fails only when one is made, as at start-up, and only a start-up reads the files."""
    fault, starts = evidence.fault, evidence.running
    if failing := fault(*FLASH_FAULTS):
        idle = evidence.in_service - evidence.contact("SQ6") - evidence.closed(*law.ORDER_LINES)
        written_s = [*(start for start, _ in starts), *(end for _, end in evidence.contact("SQ6"))]
        present = fault("task-storage") | Spans(
            (idle.longer_than(5).first(time_s), end)
            for start, end in fault("flash-worn")
            for time_s in written_s
            if start < time_s
        )
        yield Cause("storage", "SQ9", for_good(evidence, failing.first()), present)
    if (damaged_s := fault("settings-damaged").first()) < NEVER:
        found = Spans.of(starts.next_start(damaged_s + 1))
        yield Cause("settings", "SQ9", for_good(evidence, damaged_s), found)
    if (damaged_s := fault("lock-damaged").first()) < NEVER:
        # An order writes the lock anew, and so may a reset, which still knows it.
        cut_s = evidence.unpowered.next_start(damaged_s)
        mended = any(order.name in ("lock", "unlock") for order in orders) or failing
        known = not evidence.in_service.covers(damaged_s - 2, cut_s - 0.01)
        sure = evidence.profile == "ch-fixed" and not (mended or known)
        found = Spans.of(starts.next_start(cut_s) if sure else NEVER)
        yield Cause("lock", "SQ9", for_good(evidence, damaged_s), found)


def _restarts(evidence: Evidence) -> Iterator[Cause]:
    """A controller that keeps restarting misses orders."""
    restarts_s = evidence.times_s("hang", "reset", "power")
    first_s = restarts_s[law.RESUMES_MAX] if len(restarts_s) > law.RESUMES_MAX else NEVER
    first_s = min(first_s, evidence.fault("task-control").first() + law.FILTER_S)
    resets = Spans((time_s, time_s + 0.001) for time_s in evidence.times_s("hang", "reset"))
    loops = resets.crowded(_LOOP_RESTARTS, law.SETTLED_S - law.FILTER_S)
    present = Spans(run for run in resets.bridged(20) if loops.touches(*run))
    yield Cause("restarts", "SQ9", Spans.of(first_s), present)


def _contact(
    evidence: Evidence, name: str, group: str, maskers: tuple[str, ...]
) -> Iterator[Cause]:
    """IN-5, HE-2 and HE-9."""
    if not (closures := evidence.closed(name).bridged(0.01)):
        return
    contact = "SQ11" if group == "post" else "SQ9"
    blind = evidence.fault(*maskers).widened(0, WITHDRAWAL_S)
    stuck = _held_too_long(evidence, closures) if group == "line" and evidence.held else closures
    unseen = (blind | ~evidence.in_service).widened(0, 1)
    possible = closures | Spans(span for span in unseen if span[0] in closures.widened(0, 3))
    # One that sticks again within a minute goes on with its time.
    runs = possible.bridged(law.FILTER_S + 3)
    long = Spans(
        run for run in runs if possible.widened(0, 2).within(*run).length_s() > law.FILTER_S
    )
    allowed = lasting(closures, 5) | after_a_minute(long, LINGER_S)
    if closures.longer_than(5):
        yield Cause(f"stuck {group}", contact, allowed, stuck - blind)
        return
    brief = Spans(span for span in closures.longer_than(_SEEN_S[group]) if span[1] - span[0] < 0.7)
    often = brief.crowded(_SURELY_OFTEN, law.FILTER_S)
    runs = brief.bridged(5) - blind - evidence.fault("flash-slow")
    chatter = Spans(run for run in runs if often.touches(*run))
    yield Cause(f"chattering {group}", contact, allowed, chatter)


def _held_too_long(evidence: Evidence, closures: Spans) -> Spans:
    at_start_up = Spans(
        (up_s, end)
        for start, end in closures
        for up_s, _ in evidence.running.within(start, end)
        if up_s > start and evidence.running.within(start, up_s).length_s() < 2.5
    )
    return at_start_up | closures.widened(-(evidence.setting("held_max_s", 600) or NEVER), 0)
