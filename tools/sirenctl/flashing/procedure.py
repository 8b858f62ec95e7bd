"""One flashing, from finding the board to seeing it back in service."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from typing import Any, TypeVar

from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn, TimeRemainingColumn

from sirenctl import boards
from sirenctl.boards import chips
from sirenctl.building import firmware_json
from sirenctl.building.build import Firmware
from sirenctl.connection.link import InMaintenance, Link, NoAnswer, NotASiren, printable
from sirenctl.connection.ports import find_port, open_port
from sirenctl.errors import InputError
from sirenctl.flashing import fallback, rescue, umqtt_install, update
from sirenctl.flashing.choices import Request, choose, identify_chip
from sirenctl.flashing.repl import ConnectionLost, Repl
from sirenctl.rig.protocol import Connection

_RESTART_S = 30  # For the board to start, and for the host to find its USB port again.
_TRIAL_RESTARTS = 5  # As many times that for three failed starts and the way back.
_PROMPT_S = 5
_RESCUE_PROMPTS = 6  # As many times that for a failing firmware to fail a few times more.
_RETRY_S = 0.3
_VERDICT_EVENTS = 50
_WHOLE = "It holds the old or the new firmware whole."
_FROZEN = (
    "This board runs a firmware that is frozen into its MicroPython, and files cannot replace it. "
    "Load a new image with `sirenctl build --image IMAGE --keep-data`: a frozen one, or a stock "
    "one and then run this command again."
)

_Result = TypeVar("_Result")


class FlashFailed(Exception):
    """The board, not the user's input, is at fault."""


def flash(request: Request, given_port: str | None, mip_index: str | None = None) -> None:
    if request.board:
        boards.pins_json(boards.load(request.board), request.profile, request.output or "audio")
    port = find_port(given_port)
    board, running, rescued = _reach(port, given_port, request)
    try:
        with _restarted_afterwards(board, _WHOLE):
            firmware, on_trial = _install(board, request, running, rescued, mip_index)
    except ConnectionLost:
        raise InputError(
            f"the connection was lost. {_WHOLE} Reset it, or run this command again.", port
        ) from None
    except (update.BoardError, update.CopyError) as error:
        raise FlashFailed(f"Flashing failed: {printable(error)}. {_WHOLE}") from None
    except update.InstallError as error:
        raise FlashFailed(
            f"The board's storage failed while unpacking: {printable(error)}. THE SIREN MAY BE OUT "
            "OF SERVICE. Run this command again; if it fails again, replace the board."
        ) from None
    _confirm(given_port, firmware.record, on_trial)


def _reach(
    port: str, given_port: str | None, request: Request
) -> tuple[Repl, dict[str, Any], bool]:
    """The raw REPL, what was running, and whether its firmware had to be rescued."""
    try:
        running = _leave_service(port, request)
    except NoAnswer as error:
        return _rescue(given_port, error), {}, True
    try:
        return _open_repl(given_port, bool(running)), running, False
    except InputError as error:
        if running:
            raise
        return _rescue(given_port, error), {}, True


def _rescue(given_port: str | None, error: InputError) -> Repl:
    patience_s = _RESCUE_PROMPTS * _PROMPT_S
    print(f"No answer. Calling for {patience_s:.0f} s, in case its firmware fails at every start.")
    if not rescue.call(given_port, patience_s):
        raise error
    print("The board has answered. It is out of service, for maintenance.")
    return _open_repl(given_port, restarting=True)


def _leave_service(port: str, request: Request) -> dict[str, Any]:
    """Takes a running siren into maintenance and returns what it was. Nothing for other boards."""
    greeted = False
    try:
        with Link(port) as link:
            greeted = True
            running = link.version()
            if running.get("frozen"):
                raise InputError(_FROZEN)
            if running.get("on_trial"):  # Its watchdog would cut maintenance short.
                raise InputError(
                    "The last update is still on trial. Try again in a few seconds, or once the "
                    "alarm has ended."
                )
            if running.get("chip") in chips.CHIPS:
                choose(request, running, running["chip"])  # A mistake must not cost service.
            link.enter_maintenance(request.force)
    except (InMaintenance, NotASiren, NoAnswer):
        if greeted:
            raise
        return {}
    print("The siren is out of service, for maintenance.")
    return running


@contextmanager
def raw_repl(given_port: str | None, restarting: bool, outcome: str = _WHOLE) -> Iterator[Repl]:
    """However it is left, the board restarts into the program that it then has."""
    board = _open_repl(given_port, restarting)
    with _restarted_afterwards(board, outcome):
        yield board


def _open_repl(given_port: str | None, restarting: bool) -> Repl:
    try:
        return _patiently(lambda: _connect(find_port(given_port)), _RESTART_S * restarting)
    except InputError:
        if not restarting:
            raise
        raise InputError(
            "The siren went into maintenance, but its port did not come back. Nothing was changed. "
            "Run this command again, or reset it: otherwise it is out of service for 30 minutes."
        ) from None


@contextmanager
def _restarted_afterwards(board: Repl, outcome: str) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        print(f"Interrupted. The board is restarting. {outcome}", file=sys.stderr)
        with suppress(ConnectionLost):
            board.enter(_PROMPT_S)
        raise
    finally:
        board.reset()
        board.close()


def _connect(port: str) -> Repl:
    board = Repl(open_port(port))
    try:
        board.enter(_PROMPT_S)
    except ConnectionLost:
        board.close()
        raise InputError(
            "MicroPython does not answer. A blank board needs it first: "
            "`sirenctl build --image` makes one file with MicroPython and the firmware.",
            port,
        ) from None
    return board


def _patiently(attempt: Callable[[], _Result], patience_s: float) -> _Result:
    deadline = time.monotonic() + patience_s
    while True:
        try:
            return attempt()
        except InputError:
            if time.monotonic() >= deadline:
                raise
        time.sleep(_RETRY_S)


def _install(
    board: Repl, request: Request, running: dict[str, Any], rescued: bool, mip_index: str | None
) -> tuple[Firmware, bool]:
    """Returns the firmware, and whether it is on trial."""
    chip = identify_chip(board)
    old = update.prepare(board)
    if board.evaluate("has_frozen_firmware()"):
        raise InputError(_FROZEN)
    installed = running or (asdict(old) if old else {})
    if not installed and not request.profile and "siren" in board.evaluate("os.listdir()"):
        raise InputError(
            f"The board has a siren firmware but no readable {firmware_json.NAME}. "
            "Give --board and --profile, and --output and --no-water-alarm where they apply."
        )
    firmware = choose(request, installed, chip)
    wifi = boards.load(firmware.record.board).wifi
    if wifi and not board.evaluate("can_import('network')"):
        raise InputError(
            f"The board '{firmware.record.board}' needs Wi-Fi, which this MicroPython lacks. "
            f"Check --board, or install {chips.download_page(chip, wifi)}"
        )
    if old:
        print(f"Replacing firmware {old.describe()}.")
    print(f"Installing firmware {firmware.record.describe()}.")
    on_trial = _stage(board, firmware, old, rescued)
    for name in update.keep_foreign_programs(board):
        print(f"What the board ran before is kept on it, as {name}.")
    print("Unpacking.")
    update.commit(board, firmware.files, on_trial)
    print(f"Verified {len(firmware.files)} files.")
    if wifi and (reason := umqtt_install.add(board, mip_index)):
        print(
            f"Warning: {umqtt_install.PACKAGE} could not be fetched ({printable(reason)}). "
            "The siren works, but reports nothing over MQTT until you flash it again while online.",
            file=sys.stderr,
        )
    return firmware, on_trial


def _stage(
    board: Repl, firmware: Firmware, old: firmware_json.Record | None, rescued: bool
) -> bool:
    """Going back makes sense only from one siren to another that has worked."""
    previous = lack = None
    if old and old.profile and firmware.record.profile and not rescued:
        previous = fallback.read(board, old, firmware)
        lack = "There is no room for both" if previous else "The old one's files have been changed"
    with progress_bar() as progress:
        on_trial = update.stage(board, firmware.files, old, progress, previous)
    if lack and not on_trial:
        print(f"If the new firmware fails, the board cannot go back to the old one. {lack}.")
    return on_trial


@contextmanager
def progress_bar(hidden: bool = False) -> Iterator[Callable[[int, int], None]]:
    columns = TextColumn("Copying"), BarColumn(), DownloadColumn(True), TimeRemainingColumn()
    with Progress(*columns, disable=hidden) as progress:
        task = progress.add_task("", visible=False)  # A refusal may come before the first byte.
        yield lambda sent, total: progress.update(task, completed=sent, total=total, visible=True)


def _confirm(given_port: str | None, wanted: firmware_json.Record, on_trial: bool) -> None:
    ask = _ask_siren if wanted.profile else _ask_rig
    time.sleep(_RETRY_S)  # Until it has really restarted.
    try:
        if on_trial:
            print("The new firmware is on trial until it has been in service for 10 s.", flush=True)
            _patiently(lambda: _await_verdict(find_port(given_port)), _TRIAL_RESTARTS * _RESTART_S)
        print(_patiently(lambda: ask(find_port(given_port), wanted), _RESTART_S))
    except InputError as error:
        raise FlashFailed(
            f"The firmware is installed, but was not seen to start: {error}"
        ) from None


def _await_verdict(port: str) -> None:
    """Raises InputError while there is none."""
    with Link(port) as link:
        if link.version().get("on_trial"):
            raise InputError("it is still on trial. `sirenctl journal` will show how that ends.")
        events = link.journal(_VERDICT_EVENTS)
    # The maintenance that began this update parts it from earlier ones.
    outcomes = [
        one.get("outcome") for one in events if one.get("kind") in ("update", "maintenance")
    ]
    if outcomes[-1:] == ["rolled-back"]:
        raise FlashFailed(
            "The new firmware did not reach service in three starts. The board has gone back to "
            "the old one, which is running, with its data."
        )
    if outcomes[-1:] != ["kept"]:
        raise FlashFailed(
            "The siren is running, but its journal does not say that the update was kept, so it "
            "may have gone back to the old firmware. Check `sirenctl status` for a storage fault."
        )


def _ask_rig(port: str, _wanted: firmware_json.Record) -> str:
    with Connection(port):
        return "The FGP simulator is ready."


def _ask_siren(port: str, wanted: firmware_json.Record) -> str:
    with Link(port) as link:
        running, status = link.version(), link.status()
        trigger = link.settings().get("trigger") if wanted.trigger == "held" else None
    for key in ("version", "board", "profile", "output", "water_alarm", "trigger"):
        if running.get(key) != getattr(wanted, key):
            raise FlashFailed(
                f"The board started with {key} {printable(running.get(key))}, not with the "
                "firmware just installed. Is another one frozen into its MicroPython?"
            )
    lines = ["The siren is running again."]
    if status.get("mode") == "blocked":
        lines.append("Its key is at Blocked, so it will not sound: turn it to In service.")
    if trigger == "pulse":
        lines.append(
            "Its stored settings still have the trigger 'pulse'. 'held' applies only if they are "
            "lost, or once you give it to `sirenctl configure`."
        )
    if faults := status.get("faults"):
        lines.append(f"It has faults: {printable(', '.join(map(str, faults)))}.")
    return "\n".join(lines)
