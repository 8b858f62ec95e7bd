"""The readable journal: every event of the firmware has its words, and its row in the manual."""

import ast
import re
import time
import tomllib

import pytest

from sirenctl import resources
from sirenctl.firmware import settings
from sirenctl.service import narration, phrases
from support.run import sirenctl

# Where the firmware computes an outcome: the file that decides it, and the lines that do.
COMPUTED = {
    ("start", "cause"): [
        ("retained.py", r"^RESTARTS = .*"),
        ("drivers/system.py", r'return "[\w-]+".*'),
    ],
    ("order", "outcome"): [("control/arbiter.py", r"return .*")],
    ("alarm", "arbiter.ended_by"): [("control/arbiter.py", r"self\._(?:end|cancel)\(.*")],
    ("pulse", "verdict"): [("control/pulses.py", r'^(?!VALID)[A-Z]\w+ = ".*')],
    ("horn", "channel.result"): [("health/horns.py", r"self\.(?:result.* = |_conclude\().*")],
    ("fault", "change"): [("health/ledger.py", r"self\._on_change\(.*")],
    ("maintenance", "outcome"): [("dialogue/changes.py", r'_leave_service\(commands, "\w+",(.*)')],
    ("voice", "cause"): [("voice/announcer.py", r"cause = .*")],
    ("task", "cause"): [("service/telemetry/__init__.py", r"except MemoryError:\n.*")],
}


def reports(source):
    """The kind and the outcome of each call or tuple that makes an event."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and ast.unparse(node.func).endswith("report"):
            if len(node.args) == 5:
                yield ast.literal_eval(node.args[0]), node.args[2]
        elif isinstance(node, ast.Tuple) and len(node.elts) in (5, 8):
            kind, _, outcome, _, value = (getattr(part, "value", None) for part in node.elts[-5:])
            if isinstance(kind, str) and isinstance(outcome, str) and not isinstance(value, str):
                yield kind, node.elts[-3]


def firmware_events():
    for path in resources.FIRMWARE.rglob("*.py"):
        for kind, outcome in reports(path.read_text()):
            if isinstance(outcome, ast.Constant | ast.IfExp):
                words = re.findall(r"'([\w-]+)'", ast.unparse(outcome))
            else:
                lines = [
                    line
                    for name, pattern in COMPUTED[kind, ast.unparse(outcome)]
                    for line in re.findall(
                        pattern, (resources.FIRMWARE / "siren" / name).read_text(), re.MULTILINE
                    )
                ]
                words = re.findall(r'"([\w-]+)"', " ".join(lines))
            assert words, f"{path}: {kind}"
            yield from (f"{kind} {word}" for word in words)


def test_every_event_of_the_firmware_has_its_words_and_its_row_in_the_manual():
    events = set(firmware_events())
    texts = phrases.load(narration.PHRASES, "en")["events"]
    assert events == set(texts)
    page = (resources.ROOT / "docs" / "journal.md").read_text()
    rows = re.findall(r"^\| `(\w+)` \| ([^|]+) \|", page, re.MULTILINE)
    assert {f"{kind} {each.strip('`')}" for kind, row in rows for each in row.split(", ")} == events


def test_every_text_has_four_languages_with_the_same_places():
    for path in (resources.ROOT / "tools" / "sirenctl").glob("*/*.toml"):
        if path.parent.name in ("service", "visit"):
            for section in tomllib.loads(path.read_text()).values():
                for key, versions in section.items():
                    places = {frozenset(re.findall(r"{\w*}", text)) for text in versions}
                    assert len(versions) == len(settings.LANGUAGES) and len(places) == 1, key


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (("order", "general", "started", "S1", 3004), "general alarm (S1, pulse of 3.004 s)"),
        (("pulse", "water", "too-short", "S4", 950), "too short: water alarm (S4, 0.950 s)"),
        (("alarm", "ch-water", "stopped", "", 12_300), "Water alarm was stopped (after 12.3 s)"),
        (("alarm", "silent", "started", "panel", 0), "Silent alarm began (panel)"),
        (("horn", "horn-2", "failed", "silent", 0), "Horn 2 FAILED (silent alarm, 0 mA)"),
        (("fault", "battery", "began", "", 19_000), "Fault began: battery (19.0 V)"),
        (("clock", "time", "set", "console", -7), "Clock set (console, moved by -7 s)"),
        (("later", "{0}\x1b", "new", "", 5), "later {0}\\x1b new 5"),
    ],
)
def test_an_event_is_told_with_its_unit(fields, words):
    event = dict(zip(("kind", "subject", "outcome", "source", "value"), fields, strict=True))
    assert narration.sentence(event).endswith(words)


def test_local_time_follows_summer_time_and_an_unset_clock_gives_the_uptime(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        shown = [narration.when({"utc_s": s}, local=True) for s in (1_801_656_000, 1_814_443_200)]
    time.tzset()
    assert shown == ["2027-02-03 13:00:00+01:00", "2027-07-01 14:00:00+02:00"]
    assert narration.when({"utc_s": 1_801_656_000}) == "2027-02-03 12:00:00 UTC"
    assert narration.when({"utc_s": None, "uptime_s": 90_061}) == "1 d 01:01:01 after start"


def test_csv_has_no_local_form(tmp_path):
    result = sirenctl("journal", "--csv", "--local", "--port", tmp_path / "none")
    assert result.returncode == 2 and "--local" in result.stderr
