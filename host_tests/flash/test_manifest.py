"""manifest.py freezes all that a board gets from `sirenctl build`."""

import runpy
from pathlib import Path

import pytest

from sirenctl import boards, resources
from sirenctl.building import build
from sirenctl.building.compiler import compile_module
from support.long import thinned


def read_manifest():
    """The frozen files by their path on the board, and the required packages."""
    frozen, required = {}, []

    def package(name, files=None, base_path="."):
        folder = Path(base_path, name)
        for path in [folder / file for file in files] if files else folder.rglob("*.py"):
            frozen[path.relative_to(base_path).as_posix()] = path

    functions = {
        "include": lambda path: None,
        "require": required.append,
        "package": package,
        "module": lambda name, base_path: frozen.update({name: Path(base_path, name)}),
        "freeze_mpy": lambda path, names: frozen.update({n: Path(path, n) for n in names}),
    }
    runpy.run_path(str(resources.ROOT / "manifest.py"), functions)
    return frozen, required


@pytest.mark.parametrize("board", thinned(["pico", "pico-w", "esp32-s3"], every=3))
def test_the_manifest_is_complete_and_compiles_for_the_chip(board, tmp_path, monkeypatch):
    (tmp_path / "firmware").symlink_to(resources.FIRMWARE)
    monkeypatch.chdir(tmp_path)
    built = build.build(board, Path("build/frozen"))
    frozen, required = read_manifest()
    needed = {Path(path).with_suffix("") for path in built.record.files}
    assert needed <= {Path(path).with_suffix("") for path in frozen}
    has_radio = board != "pico"
    assert required == ["umqtt.simple"] * has_radio
    assert any("telemetry" in path or "wifi" in path for path in frozen) == has_radio
    for name, path in frozen.items():
        assert path.is_file()
        if name.endswith(".py"):
            compile_module(path, name, boards.load(board).chip, tmp_path)


def test_without_a_build_it_warns_but_prints_nothing_on_stdout(tmp_path, monkeypatch, capsys):
    (tmp_path / "firmware").symlink_to(resources.FIRMWARE)
    monkeypatch.chdir(tmp_path)
    assert "siren/start.py" in read_manifest()[0]
    printed = capsys.readouterr()
    assert printed.out == "" and "build/frozen" in printed.err
