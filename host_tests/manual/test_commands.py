"""Every command of the manual is run as its page gives it, or has a reason why it cannot be."""

import pytest

from support import manual, manual_rules
from support.manual_reader import Reader
from support.manual_redirect import redirected

FIRST_PAGE = "docs/try.md"
STEPS = {page: manual.steps(manual.read(page)) for page in manual.PAGES}


def check(steps):
    for step in steps:
        if step.kind in ("command", "mention"):
            manual_rules.check(step.text, whole=step.kind == "command")
            if manual_rules.is_whole(step):
                manual_rules.excuse(step.text)
        elif step.kind == "python":
            compile(step.text, "the manual", "exec")


def follow(steps, folder, profile="ch-fixed"):
    with Reader(folder, profile) as reader:
        reader.follow(steps)


@pytest.mark.parametrize("page", [page for page, steps in STEPS.items() if steps])
def test_every_command_is_well_formed_and_is_run_or_excused(page):
    check(STEPS[page])


def test_a_newcomer_can_follow_the_first_page(tmp_path):
    assert {step.kind for step in STEPS[FIRST_PAGE]} >= {"command", "file", "output"}
    follow(STEPS[FIRST_PAGE], tmp_path)


@pytest.mark.long
@pytest.mark.parametrize("page", [page for page in STEPS if STEPS[page] and page != FIRST_PAGE])
def test_a_reader_can_follow_the_page(page, tmp_path):
    check(STEPS[page])
    follow(STEPS[page], tmp_path, "ch-mobile" if page == "docs/mobile.md" else "ch-fixed")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("```sh\nnew-program --go\n```", "No test runs"),
        ("```text\n$ sirenctl status --colour\n```", "--colour"),
        ("```sh\nsirenctl bench examples/demo.txt\n```", "(?i)missing"),
        ("Run `sirenctl sound`.", "commands.sound"),
        ("Run `make test-all-of-it`.", "test-all-of-it"),
        ("Run `make storm CONT=3`.", "no target reads CONT"),
    ],
)
def test_a_new_or_wrong_command_would_be_seen(text, cause):
    with pytest.raises(Exception, match=cause):
        check(manual.steps(text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("```sh\nsirenctl render no-signal a.wav\n```", "no-signal"),
        ("```python\nprint(1)\n```\nIt prints:\n```text\n2\n```", "is not in"),
    ],
)
def test_a_failing_command_or_other_output_would_be_seen(text, cause, tmp_path):
    with pytest.raises(AssertionError, match=cause):
        follow(manual.steps(text), tmp_path)


def test_a_command_reaches_only_what_the_test_started():
    ours = {"MANUAL_FOLDER": "/ours", "MANUAL_PORT": "/ours/port", "MANUAL_BROKER": "ours:1"}

    def ending(line):
        program, *words = line.split()
        return " ".join(redirected(program, words, ours))

    assert ending("sirenctl status").endswith("--port /ours/port")
    assert ending("sirenctl status --port COM5").endswith("--port /ours/port")
    assert ending("sirenctl monitor --broker=theirs:1").endswith("ours:1 --listen 127.0.0.1:0")
    assert ending("mpremote connect COM5 repl") == "connect /ours/port repl"
