"""`sirenctl conformance` as a user runs it."""

import hashlib
import json
import os
import re
import shutil
from pathlib import Path

import pytest
from markupsafe import escape

import sirenctl as package
from sirenctl import resources
from sirenctl.conformance import catalogue
from support.long import long
from support.run import sirenctl


def _read(out):
    result = json.loads((out / "dossier.json").read_text(encoding="utf-8"))
    return result, (out / "dossier.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "only", [["spt21:6.3.1", "spt21:5.3/b", "metas:12"], *long([])], ids=["extract", "whole"]
)
def test_the_dossier(tmp_path, only):
    done = sirenctl(
        "conformance", "--out", tmp_path / "new" / "out", *(f"--only={key}" for key in only)
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stdout + done.stderr
    result, page = _read(tmp_path / "new" / "out")
    assert result["pass"] and result["complete"] == (not only)
    evidence = result["evidence"]
    assert len(re.findall(r"^\[ ?\d+/\d+\] pass", done.stdout, re.MULTILINE)) == len(evidence)

    for clause, entry in zip(catalogue.select(only), result["clauses"], strict=True):
        assert (entry["key"], entry["status"]) == (clause.key, clause.kind)
        assert entry["pass"] is (True if clause.is_software else None)
        assert escape(clause.says) in page and escape(clause.reading) in page
    for name, exhibit in evidence.items():
        assert any(row["pass"] for row in exhibit["measurements"]), name
    assert page.count("<svg") == 2 * len(evidence)  # Wide, and for a phone.

    head = page[: page.index("<h2>How to read it")]
    for words in ("simulated", "Not an approval", "green windows are unverified"):
        assert words in head
    assert only or "MO-2 departs" in head
    assert result["firmware"]["sha256"] in head and result["firmware"]["version"] in head
    index = page[page.index("<h2>Index") : page.index('<h2 class="new-page"')]
    assert all(f"<td>{escape(clause.title)}</td>" in index for clause in catalogue.select(only))
    links = set(re.findall(r'(?:href|src)="(?!data:)([^"]*)"', page))
    assert links <= {f"#{name}" for name in re.findall(r' id="([^"]*)"', page)}


@pytest.mark.long
def test_an_installed_package_judges_its_own_firmware_afresh(tmp_path, edit):
    """Laid out as the wheel is, with no checkout around it."""
    installed = shutil.copytree(Path(package.__file__).parent, tmp_path / "site" / "sirenctl")
    for folder in (resources.BOARDS, resources.FIRMWARE, resources.SIMULATOR):
        shutil.copytree(folder, installed / "bundled" / folder.relative_to(resources.ROOT))
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(installed.parent)}}
    arguments = ("conformance", "--out", "out", "--only", "spt21:5.1/a")
    assert sirenctl(*arguments, **options).returncode == 0
    before, page = _read(tmp_path / "out")
    assert not before["complete"] and "An extract" in page

    edit(installed / "bundled/firmware/siren/control/pulses.py", "const(3400)", "const(3500)")
    done = sirenctl(*arguments, **options)
    assert done.returncode == 1 and "FAILED SpT-21 §5.1 (a)" in done.stdout
    after, page = _read(tmp_path / "out")
    assert after["failed"] == ["spt21:5.1/a"]
    assert after["firmware"]["sha256"] != before["firmware"]["sha256"]
    head = page[: page.index("Not an approval")]
    assert "FAILED" in head and "SpT-21 §5.1 (a)" in head and "3.42 s" in head


def test_another_firmware_is_named_by_its_version_and_hash(tmp_path):
    sources = {"main.py": b"", "siren/__init__.py": b'VERSION = "9.8.7"\n'}
    folder = tmp_path / "<b>copy"
    (folder / "siren").mkdir(parents=True)
    for name, content in sources.items():
        (folder / name).write_bytes(content)
    done = sirenctl("conformance", "--out", tmp_path, "--firmware", folder, "--only", "spt21:6.3.1")
    result, page = _read(tmp_path)
    assert (done.returncode, result["failed"]) == (1, ["spt21:6.3.1"])
    listing = "".join(
        f"{hashlib.sha256(data).hexdigest()}  ./{name}\n" for name, data in sources.items()
    )
    assert result["firmware"]["sha256"] == hashlib.sha256(listing.encode()).hexdigest()
    assert "9.8.7" in page and "&lt;b&gt;copy" in page


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--out", "file/out"], "file: is a file"),
        (["--out", "out", "--firmware", "absent"], "absent: is no folder"),
        (["--out", "out", "--firmware", "."], "has no main.py. Did you mean firmware?"),
        (["--out", "out", "--only", "spt21:5.11"], "Did you mean 'spt21:5.1'?"),
    ],
)
def test_unusable_input_gets_one_message_and_writes_nothing(tmp_path, arguments, message):
    (tmp_path / "file").write_text("kept")
    (tmp_path / "firmware").mkdir()
    done = sirenctl("conformance", *arguments, cwd=tmp_path)
    assert done.returncode == 2
    assert message in done.stderr and len(done.stderr.splitlines()) == 1
    assert not (tmp_path / "out").exists()
