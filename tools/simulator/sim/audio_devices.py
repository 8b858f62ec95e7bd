"""machine.PWM and the ESP32's machine.I2S, and the bench's view of every sound device.

A device plays nothing by itself: whenever it is looked at, it catches up with the clock.
"""

import io
from array import array

from sim import clock, horn, viper, world
from sim.silicon import SYSTEM_HZ

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

viper.load_firmware()

_BUFFER_FRAMES = 256
_EPERM, _ENOMEM = 1, 12
_POLL, _POLLOUT = 3, 4

devices: list[Any] = []  # Each has `catch_up`.
underruns = 0  # Gaps and repeated laps that a device really played.


def catch_up() -> None:
    """Plays up to now, into the recorder."""
    for device in devices:
        device.catch_up()


def amplitude() -> float:
    """The peak of the last 20 ms, from 0 to 1."""
    catch_up()
    return horn.recent_peak() / 32768


world.connect_amplifier(amplitude, horn.is_inaudible)


def is_stalled() -> bool:
    return "audio-stalled" in world.state["faults"]


def refuse_if_absent(error_number: int) -> None:
    if "audio-absent" in world.state["faults"]:
        raise OSError(error_number)


class PWM:
    """An RP2 chip's slice. It sounds only what a DMA channel writes to it."""

    slices: dict[int, "PWM"] = {}

    def __init__(self, pin: Any, *, freq: int, duty_u16: int) -> None:
        self.gpio = pin.id
        self.period = (SYSTEM_HZ + freq // 2) // freq
        self.running = True
        self.duty_u16(duty_u16)
        PWM.slices[pin.id >> 1 & 7] = self

    def duty_u16(self, duty: int) -> None:
        self.level = (duty * self.period + 32767) // 65535

    def deinit(self) -> None:
        catch_up()
        self.running = False


class I2S(io.IOBase):
    """The ESP32 port's transmitter: a circle of DMA buffers, each cleared once it is played."""

    RX, TX = 0, 1
    MONO, STEREO = 0, 1
    created = 0

    def __init__(
        self,
        id: int,
        *,
        sck: Any,
        ws: Any,
        sd: Any,
        mode: int,
        bits: int,
        format: int,
        rate: int,
        ibuf: int,
    ) -> None:
        import siren_board

        if mode != I2S.TX or bits != 16 or siren_board.CHIP.startswith("rp2"):
            raise NotImplementedError("only the ESP32's 16-bit output is simulated")
        horn.check_rate(rate)
        check_pins(I2S_BCK=sck.id, I2S_WS=ws.id, I2S_DATA=sd.id)
        refuse_if_absent(_ENOMEM)
        I2S.created += 1
        self._shift = 1 if format == I2S.STEREO else 0  # From frames to words.
        self._swap = 1 if format == I2S.MONO and siren_board.CHIP == "esp32" else 0
        self._size = max(2, ibuf // (_BUFFER_FRAMES * 2 << self._shift)) * _BUFFER_FRAMES
        self._zeros = memoryview(array("H", bytes(2 * self._size)))
        self._memory = memoryview(array("H", self._zeros))
        self._blocking = self._open = True
        self._now = horn.now()
        self._played = self._written = 0  # In frames since the device began.
        self._last_sample = 0
        devices.append(self)

    def ioctl(self, request: int, flags: int) -> int:
        self._blocking = False  # Any ioctl does that, and it is what polling makes.
        return flags & _POLLOUT if request == _POLL else -1

    def write(self, buffer: Any, offset: int = 0, length: int = 1 << 29) -> int:
        if not self._open:
            raise OSError(_EPERM)
        taken = self._take(buffer, offset, length)
        while self._blocking and taken < min(length, len(bytes(buffer)) - offset):
            clock.spend_us(_BUFFER_FRAMES * 1_000_000 // horn.RATE_HZ)
            taken += self._take(buffer, offset + taken, length - taken)
        return taken

    def deinit(self) -> None:
        self.catch_up()
        if self._open:
            devices.remove(self)
        self._open = False

    def catch_up(self) -> None:
        global underruns
        at, self._now = self._now, horn.now()
        if at == self._now or is_stalled() or not self._open:
            return
        until = self._played + self._now - at
        while self._played < min(until, self._written):
            index = self._played % self._size
            count = min(until - self._played, self._written - self._played, self._size - index)
            horn.play(at, self._memory[index : index + count])
            self._memory[index : index + count] = self._zeros[:count]
            self._played += count
            at += count
            if self._played == self._written and self._last_sample:
                underruns += 1  # The port says nothing of it.
        self._played = until

    def _take(self, buffer: Any, offset: int, length: int) -> int:
        """Copies what fits in the buffers that are not playing, and returns its size in bytes."""
        self.catch_up()
        playing = self._played - self._played % _BUFFER_FRAMES
        if self._written <= self._played:
            if self._written % _BUFFER_FRAMES:  # The driver goes on with its part-filled buffer.
                self._written += ((self._played - self._written) // self._size + 1) * self._size
            else:
                self._written = playing + _BUFFER_FRAMES
        room = playing + self._size - self._written
        if room <= 0:
            return 0
        words = memoryview(buffer)
        if not isinstance(buffer, array):  # An array is taken to be of type H.
            words = memoryview(array("H", bytes(buffer)))
        words = words[offset // 2 : (offset + length) // 2]
        total = min(room, len(words) >> self._shift)
        done = 0
        while done < total:
            index = self._written % self._size
            count = min(total - done, self._size - index)
            source = words[done << self._shift :]
            swap = self._swap if count % 2 == 0 else 0
            horn.loops.pick(self._memory[index:], source, count, self._shift, swap)
            self._last_sample = self._memory[index + count - 1]
            self._written += count
            done += count
        return total * 2 << self._shift


def check_pins(**gpios: int) -> None:
    """Sound on any other pin than the board's would not reach the amplifier."""
    import siren_board

    for name, gpio in gpios.items():
        if siren_board.PINS[name]["gpio"] != gpio:
            raise ValueError(f"{name} is not wired to GPIO {gpio}")
