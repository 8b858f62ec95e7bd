"""The clauses of the four standards, as the files in standards/ word them."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Any

from sirenctl import resources
from sirenctl.boards.simulated import load_results
from sirenctl.errors import InputError, quote, suggest

_STANDARDS = ("spt21", "ret23", "metas", "arrete")


class Kind(StrEnum):
    CHECKED = "checked"
    READING = "checked under a stated reading"
    HARDWARE = "needs hardware or a laboratory"
    NOT_SOFTWARE = "not about software"


@dataclass(frozen=True)
class Breach:
    """A change to the source that breaks a clause, and the evidence that must catch it."""

    what: str
    file: str
    old: str
    new: str
    evidence: str
    shows: str  # Words of the complaint, so that it is caught for the right reason.


@dataclass(frozen=True)
class Clause:
    """A numbered clause, or one part of a clause whose parts differ in kind or in evidence."""

    standard: str
    number: str
    part: str  # Our own letter, not the standard's.
    label: str
    title: str
    says: str
    kind: Kind
    evidence: tuple[str, ...] = ()
    reading: str = ""
    rules: tuple[str, ...] = ()  # The rules of the manual that the reading rests on.
    note: str = ""
    unverified: str = ""  # These two also stand at the head of the dossier.
    departure: str = ""
    breaches: tuple[Breach, ...] = ()

    @property
    def key(self) -> str:
        return f"{self.standard}:{self.number}" + (f"/{self.part}" if self.part else "")

    @property
    def is_software(self) -> bool:
        return self.kind in (Kind.CHECKED, Kind.READING)


@dataclass(frozen=True)
class Standard:
    key: str
    name: str
    title: str
    headings: dict[str, str]  # Numbers that have a title and no text of their own.
    clauses: tuple[Clause, ...]


@cache
def standards() -> tuple[Standard, ...]:
    return tuple(map(_load, _STANDARDS))


def select(only: Iterable[str] = ()) -> list[Clause]:
    """The clauses under keys such as "metas", "spt21:6.2" or "spt21:5.1/a"; by default, all."""
    clauses = [clause for standard in standards() for clause in standard.clauses]
    chosen: set[Clause] = set()
    for text in only:
        key = text.strip().lower()
        found = {clause for clause in clauses if _is_under(clause.key, key)}
        if not found:
            known = [each.key.partition("/")[0] for each in clauses]
            near = [each for each in known if each.startswith(key.partition(":")[0] + ":")]
            fix = suggest(key[:40], near or _STANDARDS)
            raise InputError(f"--only {quote(text)} names no clause. {fix}")
        chosen |= found
    return [clause for clause in clauses if clause in chosen or not chosen]


def _is_under(key: str, start: str) -> bool:
    return key == start or key.startswith(tuple(start + mark for mark in ":./"))


def _load(key: str) -> Standard:
    content, planted = _read("standards", key), _read("planted", key)
    clauses = []
    for entry in content["clause"]:
        clause = _clause(key, content["name"], entry)
        first = {"evidence": clause.evidence[0]} if clause.evidence else {}
        breaches = tuple(Breach(**first | each) for each in planted.pop(entry["number"], ()))
        note = clause.note + _simulated(clause) if key == "spt21" else clause.note
        clauses.append(replace(clause, breaches=breaches, note=note))
    if planted:
        raise ValueError(f"planted/{key}.toml names no clause: {', '.join(planted)}")
    return Standard(key, content["name"], content["title"], content["headings"], tuple(clauses))


def _simulated(clause: Clause) -> str:
    """What `make circuits` found for this clause. It changes no verdict."""
    results = [each for each in load_results(resources.BOARDS) if each.clause == clause.number]
    if not results:
        return ""
    figures = " ".join(f"{each.name}: {each.reached} (limit: {each.allowed})." for each in results)
    return (
        " The reference circuit, which nobody has built, was simulated beforehand in ngspice, at "
        "-20 and +60 °C, on a flat and a full battery, and with its parts' tolerances. "
        f"{figures} The method and the limits' sources are in boards/simulation.md."
    )


def _read(folder: str, key: str) -> dict[str, Any]:
    path = Path(__file__).parent / folder / f"{key}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8"))


def _clause(standard: str, name: str, entry: dict[str, Any]) -> Clause:
    number, _, part = entry["number"].partition("/")
    cited = entry.get("cited", f"§{number}")
    fields: dict[str, Any] = {
        "standard": standard,
        "number": number,
        "part": part,
        "label": f"{name} {cited}" + (f" ({part})" if part else ""),
        "kind": Kind[entry["kind"].upper().replace("-", "_")],
        "evidence": tuple(entry.get("evidence", ())),
        "rules": tuple(entry.get("rules", ())),
    }
    return Clause(**{key: value for key, value in entry.items() if key != "cited"} | fields)
