"""An update that is cut off anywhere leaves the old or the new firmware whole, and the data.

The host's real update code drives the real installer, on MicroPython's own littlefs.
"""

from itertools import count

import pytest

from sirenctl.building import build
from sirenctl.errors import InputError
from sirenctl.flashing import update
from support.cut_board import (
    TEARS,
    THOROUGH,
    cut_board,
    cuts_in_an_update,
    digests,
    double_cuts_in_a_start,
    firmware,
    flash,
    is_cut,
    whole,
)
from support.long import long

on_a_pico = pytest.mark.parametrize("board", ["rp2040"], indirect=True)

_SHARED = {"main.py": 90, "boot.py": 200, "siren/app.mpy": 4200, "siren/audio/player.mpy": 40}
OLD = firmware("1", _SHARED | {"siren/gone.mpy": 300, "siren_gone.mpy": 1100})
NEW = firmware("2", _SHARED | {"siren/control/added.mpy": 300, "siren_added.mpy": 0})


@pytest.fixture(params=["rp2040", *long("esp32")])
def board(request):
    with cut_board(request.param, OLD) as board:
        yield board


def outcomes(board, snapshot, old, new, tears, flashes_again=True):
    found = []
    for place in cuts_in_an_update(board, snapshot, lambda: flash(board, new), tears):
        board.call("power_on")
        state = board.state()
        assert state in (whole(old), whole(new)), place
        found.append("new" if state == whole(new) else "old")
        if flashes_again:
            flash(board, new)
            assert board.call("tree") == whole(new), place
    return found


@pytest.mark.parametrize("first_tear", range(len(TEARS)) if THOROUGH else [1])
def test_a_power_cut_in_any_write_leaves_the_old_or_the_new_firmware(board, first_tear):
    found = outcomes(board, "old", OLD, NEW, TEARS[first_tear:] + TEARS[:first_tear])
    assert found == sorted(found, reverse=True), "there is one instant of commitment"
    assert found.count("old") > 15 and found.count("new") > 15


@on_a_pico
def test_a_power_cut_in_a_first_flash_leaves_nothing_or_the_whole_firmware(board):
    assert set(outcomes(board, "blank", {}, NEW, TEARS, THOROUGH)) == {"old", "new"}


def test_a_second_cut_while_start_up_finishes_the_update_does_no_harm(board):
    update.stage(board, NEW, update.prepare(board), lambda *_: None)
    board.run("os.rename('incoming/installer.new', 'main.py')")
    board.call("save", "committed")
    for operation in double_cuts_in_a_start(board, "committed", 4):
        assert board.state() == whole(NEW), operation
    assert operation >= 15


@on_a_pico
def test_a_cable_pulled_after_any_command_leaves_a_board_that_starts_or_flashes(board):
    for commands in count():
        for restarts in (True, False):
            board.begin("old")
            board.commands_left = commands
            pulled = is_cut(flash, board, NEW)
            board.commands_left = None
            if restarts:
                board.call("power_on")
                assert board.state() in (whole(OLD), whole(NEW)), commands
            flash(board, OLD)
            assert board.call("tree") == whole(OLD), commands
        if not pulled:
            break
    assert commands > 15


@on_a_pico
def test_the_check_catches_an_update_that_moves_files_before_it_commits(board, monkeypatch):
    monkeypatch.setattr(update, "commit", lambda board, _: board.run("install()"))
    with pytest.raises(AssertionError, match="write"):
        outcomes(board, "old", OLD, NEW, TEARS, flashes_again=False)


def test_whenever_the_room_check_passes_the_update_fits(board):
    larger = firmware("3", _SHARED | {f"siren/part{n}/m.mpy": 600 + 900 * n for n in range(9)})
    outcomes = set()
    for blocks in range(128, 160, 2):
        board.begin("old")
        board.call("fill", blocks)
        try:
            flash(board, larger)
            outcomes.add("fits")
        except InputError:
            assert digests(OLD).items() <= board.call("tree").items()
            outcomes.add("refused")
    assert outcomes == {"fits", "refused"}


@pytest.mark.long
@on_a_pico
def test_a_cut_while_old_files_make_way_for_the_update_leaves_either_firmware(board):
    sizes = _SHARED | {f"siren/m{n}.mpy": 600 + n for n in range(24)} | {"siren/a.mpy": 30_000}
    old, new = firmware("4", sizes), firmware("5", sizes)
    flash(board, old)
    board.call("fill", board.evaluate("free_blocks()") - 18)
    board.call("save", "tight")
    update.stage(board, new, update.prepare(board), lambda *_: None)
    assert "siren/m0.mpy" not in board.state(), "this much room was to be too little"
    filler = {"data/filler": board.state()["data/filler"]}
    ends = []
    every = 1 if THOROUGH else 5
    for _ in cuts_in_an_update(board, "tight", lambda: flash(board, new), TEARS[1:], every):
        board.call("power_on")
        ends.append([whole(old) | filler, whole(new) | filler].index(board.state()))
    assert ends == sorted(ends) and min(ends.count(0), ends.count(1)) > 8


@on_a_pico
def test_a_pico_w_with_a_full_journal_has_room_for_an_update(board):
    files = build.compile_firmware("pico-w").files
    flash(board, files)
    # In blocks: the journal at its largest, umqtt.simple, and settings and state.
    board.call("fill", 38 + 8 + 4)
    flash(board, files)
    assert digests(files).items() <= board.call("tree").items()


@pytest.mark.skipif(not THOROUGH, reason="takes minutes: make test-flash-cuts")
def test_a_power_cut_in_any_write_of_the_real_firmware(board):
    old = build.compile_firmware("pico-w", "fr-dam").files
    new = build.compile_firmware("pico").files
    flash(board, old)
    board.call("save", "real")
    assert set(outcomes(board, "real", old, new, TEARS, False)) == {"old", "new"}
