"""`sirenctl build`: every board, and a folder that loses nothing."""

import ast
import json
import shutil
import subprocess

import pytest

from sirenctl import boards, resources
from sirenctl.building import build, compiler, firmware_json
from sirenctl.errors import InputError
from sirenctl.firmware import interpreter
from support.run import sirenctl

# py/persistentcode.h of MicroPython 1.25: sub-version 3, and the architecture above it.
FEATURES = {
    "rp2040": 4 << 2 | 3,
    "rp2350": 4 << 2 | 3,
    "esp32": 10 << 2 | 3,
    "esp32s3": 10 << 2 | 3,
}


def files_under(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def imports_at_load(source):
    """Each import that runs when the module loads, as the names that it may refer to."""
    for node in ast.parse(source.read_text()).body:
        if isinstance(node, ast.ImportFrom):
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("board", boards.names(None))
def test_every_board_builds_for_its_chip(board, tmp_path):
    definition = boards.load(board)
    build.build(board, tmp_path)
    files = files_under(tmp_path / "files")
    assert json.loads((tmp_path / "pins.json").read_text())["chip"] == definition.chip
    assert {"main.py", "siren_board.mpy"} <= set(files)
    compiled = [content for path, content in files.items() if path.endswith(".mpy")]
    assert {content[:2] for content in compiled} == {b"M\x06"}
    native = {content[2] for content in compiled} - {0}
    assert native == ({FEATURES[definition.chip]} if definition.role == "siren" else set())
    for path, content in files.items():
        assert str(resources.ROOT).encode() not in content and b"/tmp" not in content, path
    listed = firmware_json.decode(files.pop(firmware_json.NAME))
    assert listed.files == {path: firmware_json.digest(content) for path, content in files.items()}


@pytest.mark.parametrize("board", boards.names(None))
def test_no_module_loads_one_that_its_board_does_not_get(board):
    kept = build.modules(boards.load(board))
    for module in kept:
        for name in imports_at_load(resources.FIRMWARE / module):
            for suffix in (".py", "/__init__.py"):
                path = name.replace(".", "/") + suffix
                assert path in kept or not (resources.FIRMWARE / path).exists(), (module, name)


def test_a_board_without_wifi_gets_no_telemetry():
    assert not any("telemetry" in path for path in build.modules(boards.load("pico")))


def test_a_build_is_the_same_from_any_folder(tmp_path, monkeypatch):
    first = build.compile_firmware("pico").files
    monkeypatch.setattr(
        resources, "FIRMWARE", shutil.copytree(resources.FIRMWARE, tmp_path / "é x")
    )
    assert build.compile_firmware("pico").files == first


def test_the_options_are_fixed_in_the_build(tmp_path):
    options = ("--profile", "fr-dam", "--output", "contactor", "--no-water-alarm")
    assert sirenctl("build", "--board", "pico", "--out", tmp_path, *options).returncode == 0
    assert "MOTOR" in json.loads((tmp_path / "pins.json").read_text())["pins"]
    code = "import siren_board as b; print(b.PROFILE, b.OUTPUT, b.WATER_ALARM)"
    printed = subprocess.check_output([*interpreter.command(), "-c", code], cwd=tmp_path / "files")
    assert printed.split() == [b"fr-dam", b"contactor", b"False"]


def test_a_traceback_names_its_line_and_debug_changes_nothing(tmp_path):
    assert sirenctl("build", "--board", "pico", "--out", tmp_path, "--debug").returncode == 0
    assert files_under(tmp_path / "files") == build.compile_firmware("pico").files
    code = "from siren.control.dates import day_of; day_of(None, 1, 1)"
    command = [*interpreter.command(), "-c", code]
    done = subprocess.run(command, cwd=tmp_path / "files", capture_output=True, text=True)
    lines = (resources.FIRMWARE / "siren/control/dates.py").read_text().splitlines()
    number = next(index + 1 for index, line in enumerate(lines) if "divmod(year * 12" in line)
    assert f'"siren/control/dates.py", line {number}, in day_of' in done.stdout + done.stderr


def test_a_rebuild_leaves_nothing_stale_and_nothing_else_goes(tmp_path):
    for name in ("notes.txt", "siren.bin"):
        (tmp_path / name).write_text("mine")
    build.build("pico", tmp_path)
    build.write_image(tmp_path / "siren.uf2", b"of another profile")
    rig = build.build("pico-fgp", tmp_path)
    assert files_under(tmp_path / "files") == rig.files
    assert {path.name for path in tmp_path.iterdir()} == {
        "files",
        "pins.json",
        "notes.txt",
        "siren.bin",
    }


@pytest.mark.parametrize("name", ["rig/mine.py", "main.py"])
def test_a_build_that_was_changed_by_hand_is_kept(tmp_path, name):
    built = build.build("pico-fgp", tmp_path)
    (tmp_path / "files" / name).write_text("mine")
    kept = build.write(built, tmp_path)
    assert (kept / name).read_text() == "mine"
    assert files_under(tmp_path / "files") == built.files


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--board", "pico-fgp"], "is not a build"),
        (["--board", "picow"], "Did you mean 'pico-w'"),
        (["--board", "pico", "--profile", "ch-mobile"], "does not serve"),
        (["--board", "pico", "--image", "missing.uf2"], "missing.uf2: is not there"),
    ],
)
def test_unusable_input_gets_one_message_and_changes_nothing(tmp_path, options, words):
    (tmp_path / "files").mkdir()
    (tmp_path / "files" / "thesis.txt").write_text("mine")
    result = sirenctl("build", "--out", tmp_path, *options)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert words in result.stderr
    assert files_under(tmp_path) == {"files/thesis.txt": b"mine"}


def test_a_module_that_does_not_compile_is_named_with_its_line(tmp_path):
    (tmp_path / "broken.py").write_text("\n\ndef (")
    with pytest.raises(InputError, match="broken.py.* line 3 SyntaxError"):
        compiler.compile_module(tmp_path / "broken.py", "broken.py", "rp2040", tmp_path)


def test_a_compiler_for_another_mpy_version_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(compiler, "MPY_VERSION", (6, 2))
    (tmp_path / "fast.py").write_text("@micropython.viper\ndef one() -> int: return 1")
    with pytest.raises(InputError, match="version 6.3, which the boards cannot load"):
        compiler.compile_module(tmp_path / "fast.py", "fast.py", "rp2040", tmp_path)


def test_a_file_given_as_the_folder_is_refused_and_kept(tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(InputError, match="is a file. Give --out a folder"):
        build.write(build.compile_firmware("pico-fgp"), tmp_path / "out")
    assert (tmp_path / "out").read_text() == "mine"
