"""What the drivers last measured. None means that it cannot be read."""

from micropython import const

from siren.heap import start_up_only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from siren.audio.player import Player
    from siren.drivers.sampler_rp2 import Sampler
    from siren.service.clock import Clock
    from siren.service.store import Store
    from siren.supervisor import Job

# A post line has 4.7 kΩ up to 3.3 V and 10 kΩ to ground at its far end, where the button adds
# 2.2 kΩ in parallel. Anything outside these two windows is a broken, shorted or leaking line.
POST_IDLE_MIN_MV = 2000
POST_IDLE_MAX_MV = 2500
POST_PRESSED_MIN_MV = 750
POST_PRESSED_MAX_MV = 1100

# The bits of Readings.fresh: the two horns, and then these.
FIRST_POST_INPUT = const(2)
BATTERY_INPUT = const(5)
ORDER_SUPPLY_INPUT = const(6)


class Readings:
    @start_up_only
    def __init__(self) -> None:
        self.horn_ma: list[int | None] = [None, None]
        self.horn_off_scale_ma = [0, 0]  # From here on, the measuring circuit is at its limit.
        self.post_mv: list[int | None] = [None, None, None]  # In the order of POST_LINES.
        self.parts_fitted = 0  # The I2C parts, as bits in the order of health/table.py.
        self.has_order_supply = False  # Whether the board has an input for it.
        self.forget()

    def forget(self) -> None:
        self.controls: int | None = None  # Bit n is set while Profile.controls[n] is closed.
        self.key: str | None = None  # One of MODES, if exactly one of its contacts is closed.
        self.mains_ok: bool | None = None
        self.charger_ok: bool | None = None
        self.battery_mv: int | None = None
        self.order_supply_mv: int | None = None
        self.feedback: bool | None = None  # The contactor's auxiliary contact, if there is one.
        self.volume_percent: int | None = None  # The mobile unit's knob.
        self.horn_ma[0] = self.horn_ma[1] = None
        self.post_mv[0] = self.post_mv[1] = self.post_mv[2] = None
        self.fresh = 0  # The inputs that the last scan measured anew.
        self.parts_answering = self.parts_lost = 0  # One that is in neither has yet to show.
        self.parts_stumbled = 0  # Those that dropped out or garbled in the last scan.


class Inside:
    """The controller's own parts. The logic reads their state, and never calls on them to act."""

    @start_up_only
    def __init__(self, player: Player, store: Store, clock: Clock, tasks: dict[str, Job]) -> None:
        self.player = player
        self.store = store
        self.clock = clock
        self.tasks = tasks
        self.sampler: Sampler | None = None  # Only an RP2 chip has one.
