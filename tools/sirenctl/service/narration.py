"""A siren's journal in plain words. docs/journal.md lists every event."""

from datetime import UTC, datetime
from pathlib import Path

from sirenctl.connection.link import printable
from sirenctl.service import phrases
from sirenctl.service.journal import Event

PHRASES = Path(__file__).with_name("narration.toml")

_NAMED_KINDS = ("order", "pulse", "alarm", "horn", "mode", "maintenance")


def name(word: object, language: str) -> str:
    """What people call an order, a signal, a source or a position of the key."""
    return phrases.load(PHRASES, language)["names"].get(str(word), printable(word))


def thousandths(value: int, unit: str, language: str, places: int = 1) -> str:
    number = f"{value / 1000:.{places}f}"
    return f"{number if language == 'en' else number.replace('.', ',')} {unit}"


def sentence(event: Event, language: str = "en") -> str:
    texts = phrases.load(PHRASES, language)
    kind, outcome = str(event.get("kind")), str(event.get("outcome"))
    subject, source, value = (event.get(field) for field in ("subject", "source", "value"))
    template = texts["events"].get(f"{kind} {outcome}")
    if template is None:  # A later firmware's event is shown as it is stored.
        parts = (kind, subject, outcome, source, value)
        return " ".join(printable(part) for part in parts if part not in ("", None))
    is_named = kind in _NAMED_KINDS and outcome != "cleared"
    subject, source = (
        name(word, language) if is_named else printable(word) for word in (subject, source or "")
    )
    text = template.format(subject=subject, source=source)
    details = [source] if source and "{source}" not in template else []
    if isinstance(value, int) and (value or (kind, outcome) != ("alarm", "started")):
        key = "position" if (kind, outcome) == ("alarm", "started") else kind
        details.append(texts["values"].get(key, "{}").format(_quantity(kind, value, language)))
    return text[0].upper() + text[1:] + (f" ({', '.join(details)})" if details else "")


def when(event: Event, language: str = "en", local: bool = False) -> str:
    """The time with its zone, or the time since the start where the clock was not set."""
    try:
        moment = datetime.fromtimestamp(event["utc_s"], UTC)
        return moment.astimezone().isoformat(" ") if local else f"{moment:%Y-%m-%d %H:%M:%S} UTC"
    except (KeyError, TypeError, ValueError, OverflowError, OSError):
        uptime_s = event.get("uptime_s")
    if not isinstance(uptime_s, int):
        return "-"
    days, seconds = divmod(uptime_s, 86_400)
    span = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    template = phrases.load(PHRASES, language)["table"]["after-start"]
    return template.format(f"{days} d {span}" if days else span)


def table(events: list[Event], language: str = "en", local: bool = False) -> str:
    words = phrases.load(PHRASES, language)["table"]
    rows = [(words["time"], words["boot"], words["event"])] + [
        (when(event, language, local), printable(event.get("boot")), sentence(event, language))
        for event in events
    ]
    time_width, boot_width = (max(len(row[column]) for row in rows) for column in (0, 1))
    return "".join(
        f"{time:<{time_width}}  {boot:>{boot_width}}  {text}\n" for time, boot, text in rows
    )


def _quantity(kind: str, value: int, language: str) -> str:
    if kind in ("order", "pulse"):
        return thousandths(value, "s", language, 3)
    if kind in ("alarm", "fault"):
        return thousandths(value, "s" if kind == "alarm" else "V", language)
    return {"horn": f"{value} mA", "clock": f"{value:+} s"}.get(kind, str(value))
