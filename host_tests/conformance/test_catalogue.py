"""The list of clauses is complete, and every clause on software has its evidence."""

import ast
import re
from pathlib import Path

import pytest

from sirenctl import conformance, resources
from sirenctl.conformance import catalogue
from sirenctl.conformance.catalogue import Kind
from sirenctl.conformance.evidence import PIECES
from sirenctl.errors import InputError

# From the standards' own headings.
NUMBERS = {
    "spt21": """1 2 3 3.1 3.2 3.3 4 4.1 4.2 4.3 4.4 4.5 4.6 5 5.1 5.2 5.3 5.4 5.5 5.6 6 6.1 6.1.1
        6.1.2 6.2 6.2.1 6.2.2 6.2.3 6.2.4 6.2.5 6.2.6 6.2.7 6.3 6.3.1 7 7.1""",
    "ret23": """1 2 3 3.1 3.2 4 4.1 4.2 4.2.1 4.2.2 4.3 4.3.1 4.3.2 4.3.3 4.3.4 4.3.5 4.3.6 4.4 4.5
        5 5.1 5.2 6 6.1 6.2""",
    "metas": """1 2 3 4 5 6 7 7.1 7.2 7.3 7.4 7.4.1 7.4.2 7.4.3 7.5 7.5.1 7.5.2 7.5.3 7.5.4 8 9 10
        11 12 13 13.1 13.2""",
    "arrete": """preamble 1.1 1.2 2 3 4 5 6 annex-i annex-i.1 annex-i.2 annex-i.3 annex-ii
        annex-ii.1 annex-ii.2""",
}
# Those that ask something of software, so that none can be waved through as hardware.
SOFTWARE = {
    "spt21": """5.1 5.2 5.3 5.4 5.5 5.6 6.1 6.1.1 6.1.2 6.2 6.2.1 6.2.2 6.2.3 6.2.4 6.2.5 6.2.6
        6.2.7 6.3 6.3.1""",
    "ret23": "3.1 4.3.2 4.3.3 4.3.4 4.3.5 4.3.6 4.4 5.2",
    "metas": "7.3 7.4.1 7.4.2 7.4.3 7.5.1 7.5.2 7.5.3 7.5.4 11 12 13.1 13.2",
    "arrete": "1.1 1.2 3 4 5 annex-i.3 annex-ii.1 annex-ii.2",
}
STANDARDS = {standard.key: standard for standard in catalogue.standards()}
CLAUSES = {clause.key: clause for clause in catalogue.select()}


@pytest.mark.parametrize("key", NUMBERS)
def test_every_numbered_clause_is_listed_in_order(key):
    standard = STANDARDS[key]
    listed = list(dict.fromkeys(clause.number for clause in standard.clauses))
    assert set(standard.headings) <= set(NUMBERS[key].split())
    assert listed == [number for number in NUMBERS[key].split() if number not in standard.headings]
    for heading in standard.headings:
        assert any(number.startswith(heading + ".") for number in listed)


@pytest.mark.parametrize("key", SOFTWARE)
def test_the_clauses_on_software_are_known(key):
    found = {clause.number for clause in STANDARDS[key].clauses if clause.is_software}
    assert found == set(SOFTWARE[key].split())


def test_a_clause_has_evidence_exactly_if_it_is_on_software():
    assert [
        key for key, clause in CLAUSES.items() if clause.is_software != bool(clause.evidence)
    ] == []


def test_every_piece_of_evidence_is_cited_and_every_citation_exists():
    assert {name for clause in CLAUSES.values() for name in clause.evidence} == set(PIECES)


def test_no_key_is_used_twice():
    assert len(CLAUSES) == sum(len(standard.clauses) for standard in STANDARDS.values())


def test_a_reading_is_stated_exactly_where_the_kind_says_so():
    for key, clause in CLAUSES.items():
        assert (clause.kind == Kind.READING) == bool(clause.reading), key
        assert clause.reading or not (clause.rules or clause.departure), key


def test_the_rules_that_readings_name_are_in_the_manual():
    pages = [resources.ROOT / "docs" / f"{name}.md" for name in ("behaviour", "health", "recovery")]
    defined = re.findall(r"\*\*([A-Z]{2}-\d+)\*\*", "".join(p.read_text("utf-8") for p in pages))
    assert len(defined) == len(set(defined))
    named = {rule for clause in CLAUSES.values() for rule in clause.rules}
    assert named <= set(defined)


def test_spt21_5_3_is_unverified_and_mo2_is_a_departure():
    assert not CLAUSES["spt21:5.3/b"].is_software
    assert "green windows are unverified" in CLAUSES["spt21:5.3/b"].unverified
    assert "MO-2 departs from the letter" in CLAUSES["spt21:6.3/d"].departure


def test_the_interval_rule_and_the_other_departures_are_named():
    assert "ESP32" in CLAUSES["spt21:5.1/a"].departure
    departures = " ".join(clause.departure for clause in CLAUSES.values())
    for rule in ("RC-4", "MO-2", "AR-3", "AR-4", "SQ-3", "SQ-6", "SG-2", "RC-2", "FR-3", "HE-8"):
        assert rule in departures


def test_the_evidence_imports_nothing_of_the_firmware_or_of_the_tests():
    barred = (
        "siren.",
        "sirenctl.building.wavetables.",
        "sirenctl.firmware.settings.",
        "support.",
        "pytest.",
        "runpy.",
    )
    for path in Path(conformance.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                package = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                assert not any(f"{package}{each.name}.".startswith(barred) for each in node.names)


@pytest.mark.parametrize(
    ("only", "keys"),
    [
        (["spt21:5.1"], ["spt21:5.1/a", "spt21:5.1/b"]),
        (["metas:1"], ["metas:1"]),
        (["METAS:13 ", "spt21:5.1/a", "metas:13.1"], ["spt21:5.1/a", "metas:13.1", "metas:13.2"]),
        (["arrete:annex-ii"], ["arrete:annex-ii.1", "arrete:annex-ii.2"]),
    ],
)
def test_choosing_clauses(only, keys):
    assert [clause.key for clause in catalogue.select(only)] == keys


@pytest.mark.parametrize("only", ["", "spt", "spt21:9", "5.1"])
def test_an_unknown_clause_is_refused(only):
    with pytest.raises(InputError, match="names no clause"):
        catalogue.select([only])


@pytest.mark.parametrize(
    ("number", "limit"),
    [("4.4", "10 to 28 V"), ("4.5", "5.5 to 1800 mA"), ("4.6", "at most 220 Ω")],
)
def test_an_electrical_clause_cites_the_simulation_and_still_needs_hardware(number, limit):
    (clause,) = catalogue.select([f"spt21:{number}"])
    assert clause.kind is Kind.HARDWARE and clause.note.startswith("Needs a")
    assert "simulated" in clause.note and f"(limit: {limit})" in clause.note
