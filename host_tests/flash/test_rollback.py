"""An update on trial ends as the new firmware or the old one, whole, wherever the power is cut.

The installer, the ending of a trial and the journal are the real ones, on MicroPython's littlefs.
"""

from dataclasses import replace
from itertools import count, cycle

import pytest

from sirenctl.building import build, firmware_json
from sirenctl.errors import InputError
from sirenctl.flashing import fallback, update
from support.cut_board import (
    PICO_BLOCKS,
    PICO_W_BLOCKS,
    TEARS,
    THOROUGH,
    cut_board,
    cuts_in_an_update,
    digests,
    double_cuts_in_a_start,
    firmware,
    is_cut,
    whole,
)
from support.cut_board import flash as flash_without_trial
from support.long import long

ROLLED_BACK = [["update", "2", "rolled-back"]]

on_a_pico = pytest.mark.parametrize("board", ["rp2040"], indirect=True)


def variant(built, version, extra):
    """The real firmware in `make test-flash-cuts`, and otherwise just its journal."""
    paths = built.record.files if THOROUGH else sorted(fallback.journal_modules(built))
    files = {path: built.files[path] for path in paths}
    files |= {"boot.py": f"# {version}".encode()} | extra
    listed = replace(built.record, version=version, files=digests(files))
    return build.Firmware(listed, files | {firmware_json.NAME: listed.encode()}, built.pins)


@pytest.fixture(scope="module")
def builds():
    built = build.compile_firmware("esp32", "fr-dam", "contactor")
    added = {"siren/added/module.mpy": b"a" * 700, "siren_added.mpy": b""}
    return {
        "old": variant(built, "1", {"main.py": b"start() # 1", "siren_gone.mpy": b"g" * 4000}),
        "good": variant(built, "2", {"main.py": b"start() # 2"} | added),
        "bad": variant(built, "2", {"main.py": b"broken", "siren/__init__.mpy": b"M"} | added),
    }


@pytest.fixture(params=["rp2040", "esp32"])
def board(request, builds):
    blocks = PICO_BLOCKS if THOROUGH else PICO_W_BLOCKS  # Which has no room for two real ones.
    with cut_board(request.param, builds["old"].files, blocks) as board:
        yield board


def flash(board, new):
    old = update.prepare(board)
    on_trial = update.stage(board, new.files, old, lambda *_: None, fallback.read(board, old, new))
    update.commit(board, new.files, on_trial)
    return on_trial


def state(board):
    return {path: digest for path, digest in board.state().items() if "journal-" not in path}


def test_a_firmware_that_serves_is_kept_and_nothing_else_stays(board, builds):
    assert flash(board, builds["good"])
    assert board.call("power_on") == ["kept"]
    assert board.call("tree") == whole(builds["good"].files)


def test_three_failed_starts_bring_the_old_firmware_back_and_its_journal_says_so(board, builds):
    flash(board, builds["bad"])
    assert board.call("power_on") == ["failed"] * 3
    assert state(board) == whole(builds["old"].files)
    assert board.call("journal") == ROLLED_BACK
    assert board.call("tree") == board.state(), "the staging folder is gone"
    assert set(board.call("lowered")) == {4, 26}, "SQ1 and MOTOR, as in boards/esp32"


@pytest.mark.parametrize("board", ["rp2040", "esp32"] if THOROUGH else ["rp2040"], indirect=True)
@pytest.mark.parametrize("new", ["good", *long("bad")])
def test_a_power_cut_in_any_write_of_an_update_its_trial_and_its_rollback(board, builds, new):
    old, ends = whole(builds["old"].files), []
    for place in cuts_in_an_update(board, "old", lambda: flash(board, builds[new])):
        tried = board.call("power_on")
        ends.append(bool(tried))
        assert state(board) == (whole(builds[new].files) if "kept" in tried else old), place
    assert ends == sorted(ends) and len(set(ends)) == 2, "there is one instant of commitment"

    board.call("cut", 10**9, "none")
    board.call("save", "on trial")
    for operation in double_cuts_in_a_start(board, "on trial", 5):
        assert state(board) == (whole(builds[new].files) if new == "good" else old), operation
        assert board.call("journal") == ([] if new == "good" else ROLLED_BACK), operation
    assert operation >= (5 if new == "good" else 30)


@on_a_pico
def test_the_check_catches_a_rollback_that_gives_up_its_copy_first(board, builds, monkeypatch):
    source = update._source
    hasty = b"os.rename(path, STAGING + '/x'); unpack(STAGING + '/x')"
    monkeypatch.setattr(
        update,
        "_source",
        lambda module: source(module).replace(b"unpack(path)\n            os.remove(path)", hasty),
    )
    with pytest.raises(AssertionError):
        test_a_power_cut_in_any_write_of_an_update_its_trial_and_its_rollback(board, builds, "good")


@on_a_pico
def test_a_rollback_undoes_a_migration_and_no_other_change_of_the_data(board, builds):
    def store(**contents):
        for name, content in contents.items():
            board.run(f"with open('data/{name}', 'w') as file: file.write('0123abcd {content}')")

    store(state="1 old", settings="1 old", lock="1 old")
    flash(board, builds["bad"])
    store(state="2 new", settings="1 new", lock="2 new")
    board.call("save", "migrated")
    for operation, tear in zip(count(), cycle(TEARS)):
        board.call("restore", "migrated")
        was_cut = is_cut(board.call, "power_on", operation, tear)
        board.call("power_on")
        found = board.evaluate(
            "[open('data/' + name).read()[9:] for name in ('state', 'settings', 'lock')]"
        )
        assert found == ["1 old", "1 new", "2 new"], operation
        if not was_cut:
            break


@on_a_pico
def test_a_rollback_is_journalled_for_a_firmware_that_has_no_journal_module(board, builds):
    merged = firmware("1", {"main.py": 90, "siren/__init__.mpy": 9, "siren/service/store.mpy": 900})
    flash_without_trial(board, merged)
    flash(board, variant(build.compile_firmware("pico"), "2", {"main.py": b"broken"}))
    board.call("power_on")
    assert state(board) == whole(merged) and board.call("tree") == board.state()
    flash_without_trial(board, builds["old"].files)  # To read it.
    assert board.call("journal") == ROLLED_BACK


@on_a_pico
def test_a_second_update_falls_back_to_the_last_firmware_that_served(board, builds):
    flash(board, builds["good"])  # It never gets to start.
    flash(board, builds["bad"])
    board.call("power_on")
    assert state(board) == whole(builds["old"].files)


@on_a_pico
def test_files_that_were_changed_are_no_fallback(board, builds):
    board.run("with open('siren_gone.mpy', 'wb') as file: file.write(b'x')")
    assert not flash(board, builds["good"])
    assert board.call("tree") == whole(builds["good"].files)


@on_a_pico
def test_whenever_both_are_taken_the_way_back_has_room(board, builds):
    free, trials = board.evaluate("free_blocks()"), []
    for left in range(free if THOROUGH else 44, 0, -2):
        board.begin("old")
        board.call("fill", max(0, free - left))
        try:
            trials.append(flash(board, builds["bad"]))
        except InputError:
            break
        if trials[-1]:
            board.call("power_on")
            assert digests(builds["old"].files).items() <= board.state().items()
            assert board.call("journal") == ROLLED_BACK
    assert trials == sorted(trials, reverse=True) and len(set(trials)) == 2
