import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from sirenctl.errors import InputError, quote, suggest
from sirenctl.flashing import stored_messages
from sirenctl.flashing.procedure import progress_bar
from sirenctl.messages import adpcm, room
from sirenctl.resources import or_example
from sirenctl.service.options import JsonOption, PortOption

_FORMS = {"list": "", "add": "NUMBER FILE", "remove": "NUMBER", "convert": "FILE OUT.wav"}


def run(
    action: Annotated[
        str, typer.Argument(help="list, add NUMBER FILE, remove NUMBER or convert FILE OUT.wav.")
    ] = "list",
    words: Annotated[
        list[str] | None, typer.Argument(metavar="...", help="What the action takes.")
    ] = None,
    port: PortOption = None,
    as_json: JsonOption = False,
) -> None:
    """List, add or remove the four stored messages of a mobile siren.

    FILE is a recording, such as WAV or MP3. The siren is out of service meanwhile, and restarts.
    `convert` needs no siren: it writes the message as it would be stored, to listen to.
    """
    words = words or []
    if action not in _FORMS:
        raise InputError(f"There is no action {quote(action)}. {suggest(action[:40], _FORMS)}")
    if len(words) != len(_FORMS[action].split()):
        raise InputError(f"Write: sirenctl messages {action} {_FORMS[action]}")
    if action == "convert":
        _convert(or_example(Path(words[0])), Path(words[1]))
        return
    number = _number(words[0]) if words else 0
    content = adpcm.convert(or_example(Path(words[1]))) if action == "add" else b""
    try:
        with stored_messages.open_shelf(port) as shelf:
            if action == "add":
                with progress_bar(hidden=as_json) as progress:
                    shelf.store(number, content, Path(words[1]), progress)
            elif action == "remove":
                shelf.remove(number)
            _show(shelf, as_json)
    except stored_messages.StorageFailed as failure:
        print(f"sirenctl: {failure}", file=sys.stderr)
        raise typer.Exit(1) from None


def _number(word: str) -> int:
    numbers = {str(number): number for number in adpcm.NUMBERS}
    if (number := numbers.get(word.lower().removeprefix("message-"))) is None:
        raise InputError(f"{quote(word)} is not a message's number. Use {', '.join(numbers)}.")
    return number


def _convert(source: Path, out: Path) -> None:
    content = adpcm.convert(source)
    if out.exists() and out.samefile(source):
        raise InputError("is the recording itself, which would be lost. Name another file.", out)
    room.check_new_unit(content, (), source)
    out.write_bytes(content)
    print(f"Wrote {out}: {adpcm.length_s(len(content)):.1f} s, {len(content) // 1024} KiB.")


def _show(shelf: stored_messages.Shelf, as_json: bool) -> None:
    lengths_s = {number: adpcm.length_s(size) for number, size in shelf.sizes_bytes().items()}
    damaged = [number for number in lengths_s if not shelf.is_sound(number)]
    room_s = room.seconds(shelf.room_blocks())
    if as_json:
        stored = [
            {"number": number, "length_s": round(length_s, 1), "damaged": number in damaged}
            for number, length_s in lengths_s.items()
        ]
        print(json.dumps({"messages": stored, "room_s": room_s}))
        return
    for number in adpcm.NUMBERS:
        state = f"{lengths_s[number]:.1f} s" if number in lengths_s else "empty"
        print(f"message-{number}  {'damaged: add it again' if number in damaged else state}")
    print(f"There is room for {room_s} s more. The siren is restarting: wait for READY.")
