"""The kinds of installation, as data. The logic never asks which country it is in."""

SERVICE = "service"
TEST = "test"
BLOCKED = "blocked"
MODES = (SERVICE, TEST, BLOCKED)

POST_LINES = ("post-general", "post-unlock", "post-water")
MESSAGE_COUNT = 4


class Alarm:
    """What an order plays. One of a higher rank interrupts one of a lower."""

    def __init__(
        self,
        name: str,
        rank: int,
        *,
        warns: bool = True,
        water: bool = False,
        repeats: bool = False,
        speech: bool = False,
    ) -> None:
        self.name = name
        self.rank = rank
        self.warns = warns  # A legal signal at full power, not a check or an announcement.
        self.water = water
        self.repeats = repeats
        self.speech = speech  # Comes from a file or an input, not from the synthesiser.


class Profile:
    def __init__(
        self,
        name: str,
        alarms: dict[str, Alarm],
        *,
        buttons: tuple[str, ...],
        switches: tuple[str, ...] = ("enable",),
        contacts: tuple[str, ...] = (),
        post_lines: tuple[str, ...] = (),
        cabinet: bool = True,
        endless: bool = False,
        test_months: tuple[int, ...] = (),
        test_time: str = "",
    ) -> None:
        self.name = name
        self.alarms = alarms  # By the name of the order.
        self.buttons = buttons  # Each gives the order of its name.
        self.controls = buttons + switches  # In the order of the bits of Readings.controls.
        self.contacts = contacts  # The orders of S1 to S6.
        self.post_lines = post_lines
        self.cabinet = cabinet  # Has a key, measurements and quittances.
        self.endless = endless  # A signal goes on until its button, or another, ends it.
        self.test_months = test_months
        self.test_time = test_time
        self.has_lock = "unlock" in buttons


_SILENT = Alarm("silent", 0, warns=False)


def _french(name: str, signals: str, test_months: tuple[int, ...], test_time: str) -> Profile:
    return Profile(
        name,
        {
            "alert": Alarm(signals + "-alert", 3),
            "end": Alarm(signals + "-end", 2),
            "test": Alarm(signals + "-test", 1),
            "silent": _SILENT,
        },
        buttons=("alert", "end", "test", "silent", "stop"),
        contacts=("alert", "end", "stop", "test", "unused", "silent"),
        test_months=test_months,
        test_time=test_time,
    )


def _mobile() -> Profile:
    announcements = ("aux",) + tuple(f"message-{index + 1}" for index in range(MESSAGE_COUNT))
    alarms = {name: Alarm(name, 0, warns=False, speech=True) for name in announcements}
    alarms["general"] = Alarm("ch-general", 1)
    alarms["water"] = Alarm("ch-water", 1, water=True)
    return Profile(
        "ch-mobile",
        alarms,
        buttons=("general", "water", "stop") + announcements,
        switches=("ptt", "low-volume", "blue-light"),
        cabinet=False,
        endless=True,
    )


PROFILES = {
    profile.name: profile
    for profile in (
        Profile(
            "ch-fixed",
            {
                "general": Alarm("ch-general", 1, repeats=True),
                "water": Alarm("ch-water", 1, water=True, repeats=True),
                "silent": _SILENT,
                "reception-test": Alarm("reception-test", 0, warns=False),
            },
            buttons=("general", "water", "unlock", "lock", "silent", "reception-test", "stop"),
            contacts=("general", "unlock", "lock", "water", "unused", "silent"),  # SpT-21 §6.1
            post_lines=POST_LINES,
        ),
        _mobile(),
        # The test calendar of the arrêté's article 4.
        _french("fr-national", "fr", tuple(range(1, 13)), "12:00"),
        _french("fr-dam", "dam", (3, 6, 9, 12), "12:15"),
    )
}
del _french, _mobile  # Their code would stay on the heap.
