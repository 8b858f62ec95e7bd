"""The first two promises on a fixed siren: a valid order always sounds, and nothing else does."""

from collections.abc import Iterator
from dataclasses import replace

from sirenctl.storm import law
from sirenctl.storm.evidence import (
    AUDIO_FAULTS,
    CONVERTER_FAULTS,
    FLASH_FAULTS,
    KEY_FAULTS,
    Evidence,
    Violation,
    first_breach,
)
from sirenctl.storm.orders import Order
from sirenctl.storm.spans import NEVER, Spans

_ANSWER_S = 0.25  # The 100 ms of SQ-2, and the one flash write of HE-6.
_SLOW_WRITE_S = 0.9
_STOP_S = 0.2  # SQ-2
_EDGE_S = 0.15
_WATCHDOG_S = 6  # For which a sound may stand still before the reset.


def unasked(evidence: Evidence, orders: list[Order]) -> list[Violation]:
    """An order allows sound until its signal, or the alarm that SQ6 shows, is over."""
    signals = law.SIGNALS[evidence.profile]
    allowed = []
    for order in _with_repeats(evidence, orders):
        if order.name in signals and _may_start(evidence, order):
            length_s = signals[order.name].length_s
            allowed.append((order.earliest_s, _over_at_s(evidence, order, length_s) + _STOP_S))
    wrong = evidence.audible.within(0, evidence.end_s) - Spans(allowed)
    blocked = evidence.audible & evidence.contact("SQ15").widened(-_STOP_S, 0)
    return [
        *first_breach("unasked", "sound", wrong, "no order accounts for this sound", "sound off"),
        *first_breach("unasked", "in Blocked", blocked, "it sounds in Blocked", "sound off"),
        *_unasked_unlocking(evidence, orders),
    ]


def _with_repeats(evidence: Evidence, orders: list[Order]) -> list[Order]:
    """AR-4: the controller's own repeat is one more order, and a doubtful one."""
    wait_s, signals = evidence.setting("repeat_after_s", 0), law.SIGNALS[evidence.profile]
    repeats = []
    for order in orders:
        if wait_s and order.name in ("general", "water"):
            length_s = signals[order.name].length_s
            earliest_s = order.earliest_s + length_s + wait_s - law.RESUMES_MAX
            latest_s = _over_at_s(evidence, order, length_s) + wait_s + _SLOW_WRITE_S
            repeats.append(Order(order.name, "repeat", earliest_s, earliest_s, latest_s))
    return orders + repeats


def _answer_s(evidence: Evidence, order: Order) -> float:
    slow = evidence.fault("flash-slow").touches(order.earliest_s - 1, order.latest_s + 1)
    return order.latest_s + _ANSWER_S + _SLOW_WRITE_S * slow


def _shown_s(evidence: Evidence, order: Order) -> float:
    """A reset in an alarm's first instants puts SQ6 off until the alarm resumes (RC-2)."""
    due_s = _answer_s(evidence, order)
    if any(order.earliest_s < time_s < due_s for time_s in evidence.times_s("reset", "hang")):
        return evidence.running.first(due_s) + _ANSWER_S
    stands = evidence.fault("task-control").within(order.earliest_s, due_s + law.HANG_S)
    if stands.touches(order.earliest_s, due_s):  # The order waits for that task.
        return (~stands).first(due_s) + _ANSWER_S
    return due_s


def _may_start(evidence: Evidence, order: Order) -> bool:
    window = order.earliest_s, _shown_s(evidence, order)
    locked = order.name == "water" and not evidence.contact("SQ4").touches(*window)
    return evidence.contact("SQ6").touches(*window) and not locked


def _over_at_s(evidence: Evidence, order: Order, length_s: float) -> float:
    since_s = _shown_s(evidence, order)
    shown = evidence.contact("SQ6").within(order.earliest_s, since_s)
    began_s = max((start for start, _ in shown), default=since_s)
    idle = evidence.running.widened(-0.5, -0.05) - evidence.contact("SQ6")
    over_s = min(idle.first(began_s), evidence.sure_power_losses.next_start(began_s))
    due_s = since_s + length_s
    for count, (start, end) in enumerate((~evidence.running).within(began_s, NEVER)):
        if start < due_s + _WATCHDOG_S:
            due_s += end - start + _WATCHDOG_S
            if count == law.RESUMES_MAX:
                over_s = min(over_s, start)
    return min(over_s, due_s)


def _unasked_unlocking(evidence: Evidence, orders: list[Order]) -> Iterator[Violation]:
    """SQ4 closes for an order, or at a start-up that found the siren unlocked (RC-3)."""
    unlocked = evidence.contact("SQ4")
    asked = Spans((o.earliest_s, _answer_s(evidence, o)) for o in orders if o.name == "unlock")
    for start, _ in unlocked:
        if start not in asked:
            down = (~evidence.running).widened(0, 0.5).around(start)
            # A lock is stored once the sound is over, if the flash takes it.
            busy = (evidence.contact("SQ6") | evidence.closed(*law.ORDER_LINES)).bridged(3)
            since_s = (busy.widened(0, 3).around(down[0]) or down)[0] - 3 if down else start
            if down and (evidence.fault(*FLASH_FAULTS).touches(0, start) or len(unlocked) > 2):
                since_s = 0
            if not unlocked.touches(since_s, start):
                yield Violation("unasked", "unlock", start, "no order unlocked it", "SQ4 open")


def _certain(evidence: Evidence, orders: list[Order]) -> Iterator[tuple[str, Order]]:
    """The orders that must act, each with the rule that says so."""
    blocked = evidence.contact("SQ15").widened(0, 0.1)
    blocked |= (evidence.key_at_blocked - evidence.fault(*KEY_FAULTS)).widened(0, 0.5)
    possible = _with_repeats(evidence, [order for order in orders if not order.void])
    for given in [order for order in orders if order.well_formed]:
        # The calendar may be a minute late, but has no reason to be on a calm siren.
        order = (
            replace(given, latest_s=given.earliest_s + 9) if given.source == "calendar" else given
        )
        since_s, until_s = order.earliest_s, _answer_s(evidence, order) + 0.5
        contested = any(
            other is not given and other.earliest_s < until_s and since_s - 0.5 < other.latest_s
            for other in possible
        )
        armed_s = order.began_s - (0.1 if order.source in law.ORDER_LINES else 1)
        if contested or blocked.touches(since_s, until_s):
            continue
        if not evidence.in_service.covers(armed_s, until_s):
            continue
        changes_s = [each for each in evidence.changes_s if each != order.began_s]
        settled = not any(order.began_s - law.SETTLED_S < each < since_s for each in changes_s)
        if order.unhindered:
            yield "lost", order
        elif settled and evidence.contact("SQ1").covers(armed_s, since_s):
            yield "lost-unwarned", order


def lost(evidence: Evidence, every: list[Order]) -> Iterator[Violation]:
    """AR-5: faults off an order's path are no excuse."""
    orders = [order for order in every if not order.void]
    for rule, order in _certain(evidence, every):
        due_s = _answer_s(evidence, order)
        subject = "line" if order.source in law.ORDER_LINES else order.source
        if order.name == "stop":
            due_s = min(due_s, order.earliest_s + _STOP_S + _ANSWER_S + _SLOW_WRITE_S)
            if due_s in evidence.audible:
                yield Violation(rule, "stop", due_s, "the sound goes on after a stop", "sound off")
        elif order.name == "unlock" and evidence.scenario.fixed["water_alarm"]:
            if due_s not in evidence.contact("SQ4"):
                yield Violation(rule, "unlock", due_s, "it did not unlock", "SQ4 closed")
        elif order.name == "lock":
            if due_s in evidence.contact("SQ4") and not evidence.contact("SQ5").touches(
                order.earliest_s, due_s
            ):
                yield Violation(rule, "lock", due_s, "it did not lock", "SQ4 open")
        elif _must_start(evidence, orders, order):
            for violation in _in_full(evidence, orders, order):
                text = f"{order.name} from {order.source} at {order.began_s} s: {violation.text}"
                yield replace(
                    violation, rule=rule, subject=f"{subject} {violation.subject}", text=text
                )
                break


def _must_start(evidence: Evidence, orders: list[Order], order: Order) -> bool:
    signals = law.SIGNALS[evidence.profile]
    if order.name not in signals:
        return False
    if order.name == "water" and not evidence.contact("SQ4").covers(
        order.earliest_s - 0.1, order.latest_s
    ):
        return False
    alarms = evidence.contact("SQ6")
    if not alarms.touches(
        order.earliest_s - 0.1 - 10 * (order.source == "calendar"), order.earliest_s
    ):
        return True
    running = alarms.bridged(law.HANG_S).around(order.earliest_s - 0.1)
    rank = signals[order.name].rank
    if not running or not rank or order.source not in law.ORDER_LINES or evidence.held:
        return False
    return all(
        other.name not in signals or signals[other.name].rank < rank
        for other in _with_repeats(evidence, orders)
        if other.earliest_s < order.earliest_s and running[0] - 2 < other.latest_s
    )


def _excused_at_s(evidence: Evidence, orders: list[Order], order: Order) -> float:
    """When something may first end the alarm, or keep its sound from the amplifier."""
    signals = law.SIGNALS[evidence.profile]
    enders = {name for name, each in signals.items() if each.rank > signals[order.name].rank}
    enders |= {"stop", "lock"} if evidence.setting("lock_stops_water_alarm", False) else {"stop"}
    ends = Spans(
        (other.earliest_s, other.latest_s + 0.5)
        for other in _with_repeats(evidence, orders)
        if other.name in enders
    )
    ends |= evidence.key_at_blocked - evidence.fault("key") | evidence.power_losses
    if not evidence.contactor:
        ends |= evidence.fault(*AUDIO_FAULTS).widened(0, 0.3)
    return min(evidence.end_s, ends.first(order.earliest_s)) - 0.05


def _in_full(evidence: Evidence, orders: list[Order], order: Order) -> Iterator[Violation]:
    signal = law.SIGNALS[evidence.profile][order.name]
    due_s, excused_s = _answer_s(evidence, order), _excused_at_s(evidence, orders, order)
    alarms = evidence.contact("SQ6")
    if due_s + signal.fade_s >= excused_s:
        return
    if due_s not in alarms:
        yield Violation("", "ignored", due_s, "no alarm began", "SQ6 closed")
    if evidence.contactor:
        signal = replace(signal, audible=signal.motor, loud=signal.motor, fade_s=0)
    if not signal.audible:
        return
    doubt_s = _EDGE_S + signal.fade_s
    if evidence.audible.touches(order.earliest_s - 0.1, order.earliest_s):  # It interrupts another.
        start_s, doubt_s = order.latest_s, doubt_s + due_s - order.latest_s
    else:
        start_s = evidence.audible.first(order.earliest_s) - signal.fade_s
        if start_s > due_s:
            yield Violation("", "silent", due_s + signal.fade_s, "no sound began", "sound on")
    upset_s = (~evidence.in_service).first(order.latest_s) - 0.05
    until_s = min(excused_s, upset_s, start_s + signal.length_s)
    yield from follows(evidence, signal, start_s, until_s, doubt_s)
    yield from _shown_on_sq7(evidence, signal, start_s + doubt_s - _EDGE_S, until_s - doubt_s)
    if upset_s < min(excused_s, start_s + signal.length_s - 2):
        yield from _resumes(evidence, start_s, start_s + signal.length_s, excused_s)


def follows(
    evidence: Evidence, signal: law.Signal, start_s: float, until_s: float, doubt_s: float = _EDGE_S
) -> Iterator[Violation]:
    """Whether the sound has the signal's tones and pauses."""

    def inside(spans: Spans) -> Spans:
        return spans.shifted(start_s).widened(-doubt_s, -doubt_s).within(start_s + doubt_s, until_s)

    gaps = inside(signal.audible) - evidence.audible
    yield from first_breach("", "broken", gaps, "the sound breaks off", "sound on")
    faint = inside(signal.loud) - evidence.loud
    yield from first_breach("", "faint", faint, "the sound is under half of full scale", "")
    noise = inside(~signal.audible) & evidence.audible
    yield from first_breach("", "misshapen", noise, "it sounds in a pause", "sound off")


def _shown_on_sq7(
    evidence: Evidence, signal: law.Signal, start_s: float, until_s: float
) -> list[Violation]:
    """SQ-1 and SQ-2, where horns and measurements are sound."""
    doubts = [*CONVERTER_FAULTS, "horn-1", "horn-1-short", "amplifier-runaway"]
    if evidence.contactor:
        doubts = ["contactor-dead", "contactor-welded", "feedback-open", "feedback-short"]
        doubts += ["horn-1", "task-cabinet"]
    doubtful = evidence.fault(*doubts).widened(0, 10)
    # Current with no signal is disproved only at rest, for which alarms in a row leave no time.
    at_rest = evidence.fault("amplifier-runaway", "contactor-welded", "feedback-short")
    busy = evidence.contact("SQ6").bridged(3)
    doubtful |= Spans(span for span in busy if at_rest.touches(span[0] - 3, span[0]))
    until_s = min(until_s, doubtful.first(start_s))
    noisy = evidence.fault("i2c-noise").touches(start_s - 1, until_s)
    due_s = start_s + signal.loud.first() + 0.5 + evidence.wake_s + 1.5 * noisy
    if evidence.wake_s or noisy:  # That may leave no time in the first of a dam's blasts.
        due_s = start_s + signal.loud.widened(-0.5, 0).first(due_s - start_s) + 1.5 * noisy
    wrong = Spans.of(due_s, until_s) - evidence.contact("SQ7")
    return first_breach("", "unconfirmed", wrong, "SQ7 is open while the horn sounds", "SQ7 closed")


def _resumes(
    evidence: Evidence, start_s: float, end_s: float, excused_s: float
) -> Iterator[Violation]:
    """RC-2: SQ6 is back after each of three resets, for what is left of the signal."""
    alarms = evidence.contact("SQ6")
    upsets = [
        span for span in (~evidence.in_service).within(start_s, evidence.end_s) if span[0] < NEVER
    ]
    restarts_s = [time_s for time_s in evidence.times_s("reset", "hang") if time_s > start_s]
    for down_s, up_s in upsets:
        if down_s > end_s - 2 or sum(time_s < up_s for time_s in restarts_s) > law.RESUMES_MAX:
            return
        # Until the watchdog resets the chip, the other tasks may carry the signal on.
        end_s += (Spans.of(down_s, up_s) - alarms).length_s() - 1
        until_s = min(end_s, excused_s, (~evidence.in_service).first(up_s + 0.001) - 0.05)
        wrong = Spans.of(up_s + 0.5, until_s) - alarms
        yield from first_breach("", "not resumed", wrong, "it did not resume", "SQ6 closed")
        # No signal pauses for longer than 10 s, or a motor for longer than its 45 s of coasting.
        mute = (Spans.of(up_s, until_s) - evidence.audible).longer_than(
            46 if evidence.contactor else 11
        )
        yield from first_breach("", "resumed mute", mute, "it resumed with no sound", "")
