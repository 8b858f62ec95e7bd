"""A record as titled tables of text, which the terminal and the report both print."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from sirenctl.acoustics.arrete import ArreteTest
from sirenctl.acoustics.bands import BANDS_HZ, WEIGHTINGS, weighting_db
from sirenctl.acoustics.measurements import Measurements, Response
from sirenctl.acoustics.metas import ANGLES_DEG, TypeTest
from sirenctl.acoustics.mobile import MobileTest
from sirenctl.acoustics.near_field import SPEED_OF_SOUND_M_S
from sirenctl.acoustics.record import Record

_NONE = "–"
_VERDICTS = {True: "pass", False: "fail", None: "cannot judge"}


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    clause: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    remark: str = ""
    wide: bool = False  # A column for each band: too wide for a terminal.
    numeric: bool = True  # Every column but the first.


def conditions(record: Record) -> list[tuple[str, str]]:
    test = record.test
    facts = [("Siren", record.siren)] if record.siren else []
    inputs: dict[str, Measurements | Response | None]
    if isinstance(test, TypeTest):
        geometry = test.geometry
        inputs = {"Stationary": test.spectra, "Rotating": test.rotating}
        facts += [
            ("Distance d", f"{geometry.distance_m:g} m, from the mast to the microphone"),
            ("Height l", f"{geometry.height_m:g} m, the largest vertical dimension"),
            ("Top frequency f", f"{geometry.top_frequency_hz:g} Hz"),
            ("Speed of sound c", f"{SPEED_OF_SOUND_M_S} m/s"),
            ("Variant (§7.3)", _variant(test)),
        ]
    elif isinstance(test, MobileTest):
        inputs = {"Levels": test.measurements}
        facts += [("Setting", test.setting.name), ("Distance", f"{test.distance_m:g} m")]
    else:
        inputs = {"Levels": test.measurements, "Response": test.response}
        facts += [("Distance", f"{test.distance_m:g} m, taken to be in a free field")]
    for name, data in inputs.items():
        parts = (data.origin.name, data.origin.description) if data else ("not given",)
        facts.append((name, ": ".join(filter(None, parts))))
    return facts


def sections(record: Record) -> list[Section]:
    test = record.test
    if isinstance(test, TypeTest):
        found = list(_type_test(test))
    elif isinstance(test, MobileTest):
        found = [_mobile(test), *_measured_spectra(test.measurements, "§5.1")]
    else:
        found = [*_arrete(test), *_measured_spectra(test.measurements, "")]
    return found + ([_alarms(record)] if record.alarms else [])


def _variant(test: TypeTest) -> str:
    far = f"l²f/c = {test.geometry.far_field_m:.3f} m"
    near = f"l²f/4.5c = {test.geometry.correctable_m:.3f} m"
    return {
        "A": f"A, no correction: d is beyond {far}",
        "B": f"B, corrected by annex C: d is from {near} to {far}",
        "C": f"C, no simple correction: d is short of {near}",
    }[test.variant]


def _type_test(test: TypeTest) -> Iterator[Section]:
    if test.level_db:
        yield _characteristic_levels(test)
    yield _directivity(test)
    yield _near_field(test)
    yield _spectra("spectra", "as measured", "§7.4.1", ANGLES_DEG, test.spectra.spectrum_db)
    if test.variant == "B":
        yield _spectra("corrected", "corrected", "§7.5.1", ANGLES_DEG, test.corrected_spectrum_db)


def _characteristic_levels(test: TypeTest) -> Section:
    distance_m = test.geometry.distance_m
    count = len(test.rotating.overall_db) if test.rotating else 0
    rows = {
        f"Mean of {count} rotating levels at {distance_m:g} m": test.rotating_mean_db,
        "Global near-field correction": test.correction_db,
        **{
            f"Characteristic level at {to_m:g} m": test.level_at_db(to_m)
            for to_m in (distance_m, 4, 30)
        },
    }
    return Section(
        "levels",
        "Characteristic levels",
        f"{'§7.4.2' if test.variant == 'A' else '§7.5.3'}, annex D",
        ["", "dB(A)", "dB(C)"],
        [[name, *_levels(levels, "AC", 2)] for name, levels in rows.items()],
    )


def _directivity(test: TypeTest) -> Section:
    corrected = test.corrected_db if test.variant == "B" else None
    headings = ["Angle", *(f"L{name}eq" for name in WEIGHTINGS)]
    rows = [[f"{angle}°", *_levels(levels)] for angle, levels in test.measured_db.items()]
    rows.append(["Mean", *_levels(test.measured_mean_db)])
    remark = f"In dB at {test.geometry.distance_m:g} m, summed from 125 Hz to 4 kHz."
    if corrected and test.correction_db:
        headings += [f"{heading}*" for heading in headings[1:]]
        for row, levels in zip(rows, [*corrected.values(), test.corrected_mean_db], strict=True):
            row += _levels(levels)
        rows.append(
            ["ΔNF", "", "", "", *(f"{test.correction_db[name]:+.2f}" for name in WEIGHTINGS)]
        )
        remark += " * is corrected for the near field; ΔNF is the global correction."
    elif not test.passed:
        remark += " Uncorrected, and so no guide to the level far away."
    clause = "§7.5.1, §7.5.2" if corrected else "§7.4.1"
    return Section("directivity", "Directivity", clause, headings, rows, remark)


def _near_field(test: TypeTest) -> Section:
    geometry = test.geometry
    rows = [
        [
            f"{band} Hz",
            f"{float(geometry.xi(band)):.3f}",
            f"{error_db:.2f}",
            f"{geometry.correction_db(band):+.2f}" if geometry.corrects(band) else _NONE,
            *(f"{weighting_db(name, band):.1f}" for name in "AC"),
        ]
        for band, error_db in test.near_field_db.items()
    ]
    remark = {
        "A": "Variant A adds nothing.",
        "B": "|NF| is added to each band with ξ up to 4.5.",
        "C": "Variant C adds nothing, and NF means little where ξ is above 4.5.",
    }[test.variant]
    headings = ["Band", "ξ", "NF", "Added", "A weight", "C weight"]
    return Section(
        "near-field", "Near field", "annex C", headings, rows, f"All but ξ are in dB. {remark}"
    )


def _mobile(test: MobileTest) -> Section:
    limits = f"{test.setting.low_db:g} to {test.setting.high_db:g}"
    verdicts = test.verdicts
    rows = [
        [f"{angle:g}°", *_levels(levels, "AC", 2), limits, _VERDICTS[verdicts[angle]]]
        for angle, levels in test.level_db.items()
    ]
    title = f"Levels at {test.setting.distance_m:g} m"
    headings = ["Angle", "dB(A)", "dB(C)", "Limits, dB(A)", "Verdict"]
    remark = (
        "Summed from 125 Hz to 4 kHz, as by METAS §7.4.1." if test.measurements.bands_db else ""
    )
    return Section("levels", title, "§4.2.2, §5.1", headings, rows, remark)


def _arrete(test: ArreteTest) -> Iterator[Section]:
    rows = [[f"{angle:g}°", f"{level:.1f}"] for angle, level in test.level_db.items()]
    remark = "At the nominal pitch. The annex asks that the level be stated, and sets no limit."
    yield Section("levels", "Level at 3 m", "§2", ["Angle", "dB(A)"], rows, remark)
    if band := test.band:
        finding = {True: "covered", False: "not covered", None: "cannot judge"}[band.ideal]
        yield Section(
            "band",
            "The -10 dB band",
            "§2",
            ["Measured", "Ideal", "Finding"],
            [[str(band), "200 Hz to 2000 Hz", finding]],
            "The unbroken stretch within 10 dB of the peak. The ideal is advice, not a limit.",
            numeric=False,
        )


def _measured_spectra(measurements: Measurements, clause: str) -> Iterator[Section]:
    if angles := sorted(measurements.bands_db):
        yield _spectra("spectra", "as measured", clause, angles, measurements.spectrum_db)


def _spectra(
    key: str,
    state: str,
    clause: str,
    angles_deg: Sequence[float],
    spectrum_at: Callable[[float], Mapping[float, float]],
) -> Section:
    rows = [
        [f"{angle:g}°", *(f"{level:.1f}" for level in spectrum_at(angle).values())]
        for angle in angles_deg
    ]
    title = f"Third-octave levels, {state}"
    remark = "Unweighted, in dB, at the measuring distance."
    return Section(key, title, clause, ["Hz", *map(str, BANDS_HZ)], rows, remark, wide=True)


def _alarms(record: Record) -> Section:
    rows = []
    for alarm in record.alarms:
        verdict, reason = alarm.verdict.value, "" if alarm.passed else alarm.reason
        if alarm.passed and not record.accepts(alarm):
            verdict, reason = "fail", "Not a signal of this standard."
        rows.append([f"{alarm.source.name}: {alarm.title}", reason, "", verdict])
        rows += [
            [f"– {check.limit.name}", check.measured_text, check.limits_text, check.verdict.value]
            for check in alarm.checks
        ]
    clause = "articles 1, 3 and 5" if isinstance(record.test, ArreteTest) else "METAS annex E"
    headings = ["Quantity", "Measured", "Limits", "Verdict"]
    remark = "As by sirenctl check, which also draws the pitch and explains each limit."
    return Section("alarms", "Alarm signals", clause, headings, rows, remark, numeric=False)


def _levels(
    levels: Mapping[str, float] | None, names: Sequence[str] = WEIGHTINGS, decimals: int = 1
) -> list[str]:
    return [
        f"{levels[name]:.{decimals}f}" if levels and name in levels else _NONE for name in names
    ]
