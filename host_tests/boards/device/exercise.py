"""Runs steps against the real drivers and the simulated parts, and prints what they return."""

import json
import sys

from sim import virtual_time

virtual_time.install(wrap_at_us=1_000_000)

import micropython  # noqa: E402

import machine  # noqa: E402
import siren_board  # noqa: E402
from sim import chip, clock, gpio, i2c, recorder, registers, world  # noqa: E402
from siren.control.profiles import PROFILES  # noqa: E402
from siren.control.readings import Readings  # noqa: E402
from siren.drivers import system  # noqa: E402
from siren.drivers.board import Board  # noqa: E402

profile = PROFILES[siren_board.PROFILE]
readings = Readings()
board = None


class Steps:
    contact = world.set_contact
    mode = world.set_mode
    fault = world.set_fault
    volume = world.set_volume
    set_clock = world.set_clock
    hold_sda = gpio.hold_sda
    reset_after = system.reset_after

    def start():
        global board
        board = Board(profile, readings)

    def board(method, *arguments):
        try:
            result = getattr(board, method)(*arguments)
        except OSError:
            return "OSError"
        except ValueError:
            return "no date"
        return "unset" if method == "read_clock" and result is None else result

    def pwm_middle():
        from siren.drivers.audio import open_output

        return open_output().middle

    def closed():
        return sorted(name for name, closed in recorder.contacts.items() if closed)

    def wait(duration_ms):
        try:
            clock.spend_us(duration_ms * 1000)
        except chip.Reset as reset:
            return [reset.args[0], clock.now_us() // 1000]

    def amplitude(level):
        world.connect_amplifier(lambda: level)

    def scan(count=1, sounding=False, period_ms=50):
        for _ in range(count):
            clock.spend_us(period_ms * 1000)
            board.scan(sounding)

    def readings():
        found = json.loads(json.dumps(readings.__dict__))
        for name in ("fresh", "parts_stumbled", "horn_off_scale_ma", "has_order_supply"):
            del found[name]
        fitted, lost = found.pop("parts_fitted"), found.pop("parts_lost")
        found["parts_answer"] = found.pop("parts_answering") & fitted == fitted
        found["parts_lost"] = [index for index in range(3) if lost >> index & 1]
        if readings.controls is not None:
            found["controls"] = [
                name for bit, name in enumerate(profile.controls) if readings.controls >> bit & 1
            ]
        return found

    def cost(count, sounding=False):
        """Each scan's time spent blocked, with its bytes on the wire at 400 kHz, in µs."""
        costs = []
        for _ in range(count):
            clock.spend_us(50_000)
            began_us, began_bytes = clock.now_us(), i2c.byte_count
            board.scan(sounding)
            costs.append(clock.now_us() - began_us + (i2c.byte_count - began_bytes) * 45 // 2)
        return costs

    def stumbles(count, sounding=False):
        """How often each part stumbled in so many scans."""
        counts = [0, 0, 0]
        for _ in range(count):
            Steps.scan(1, sounding)
            for index in range(3):
                counts[index] += readings.parts_stumbled >> index & 1
        return counts

    def values_seen(count, sounding=False):
        """Every value that each reading took in so many scans."""
        seen = {}
        for _ in range(count):
            Steps.scan(1, sounding)
            for name, found in Steps.readings().items():
                values = found if name.endswith("_ma") or name == "post_mv" else [found]
                for value in values:
                    if value is not None and value not in seen.setdefault(name, []):
                        seen[name].append(value)
        return seen

    def unplug(address):
        Steps.unplugged = address, i2c.parts.pop(address)

    def plug_in():
        address, part = Steps.unplugged
        part.brown_out()
        i2c.parts[address] = part

    def brown_out(address):
        i2c.parts[address].brown_out()

    def garble_clock(register, value):
        i2c.parts[0x68].garbled[register] = value

    def write_register(address, *content):
        _raw_bus().writeto(address, bytes(content))

    def read_register(address, register, count):
        content = bytearray(count)
        _raw_bus().readfrom_mem_into(address, register, content)
        return list(content)

    def retain(content):
        system.write_retained(bytearray(content))

    def retained():
        record = bytearray(28)
        system.read_retained(record)
        return list(record)

    def words_written(content):
        words = []
        write = registers.Words.__setitem__
        registers.Words.__setitem__ = lambda _, address, word: words.append(word)
        system.write_retained(bytearray(content))
        registers.Words.__setitem__ = write
        return words

    def reset_cause(cause, retained_valid):
        chip.reset_cause = cause
        return system.reset_cause(retained_valid)

    def start_watchdog(timeout_ms):
        Steps.watchdog = system.start_watchdog(timeout_ms)

    def feed():
        Steps.watchdog.feed()

    def reset():
        try:
            system.reset()
        except chip.Reset as reset:
            return reset.args[0]

    def refuse_pin(number):
        """As the ESP32-S3's firmware for octal PSRAM does."""
        init = machine.Pin.init

        def checked(pin, *arguments, **options):
            if pin.id == number:
                raise ValueError("invalid pin")
            init(pin, *arguments, **options)

        machine.Pin.init = checked

    def run_with_heap_locked(sounding):
        """Returns how many rounds ran. Only the parts at the far end of the bus may allocate."""
        _exempt_from_heap_lock(i2c.SoftI2C)
        record = bytearray(b"\xff" * 28)
        rounds = 0
        while rounds < 40:
            world.set_contact("stop", rounds % 2)
            gpio.levels()
            clock.spend_us(50_000)
            micropython.heap_lock()
            board.read_orders()
            board.scan(sounding)
            system.write_retained(record)
            micropython.heap_unlock()
            rounds += 1
        return rounds


def _raw_bus():
    pins = siren_board.PINS
    return machine.SoftI2C(*(machine.Pin(pins[name]["gpio"]) for name in ("I2C_SCL", "I2C_SDA")))


def _exempt_from_heap_lock(bus):
    read, write = bus.readfrom_mem_into, bus.writeto

    def unlocked_read(self, address, register, content):
        micropython.heap_unlock()
        read(self, address, register, content)
        micropython.heap_lock()

    def unlocked_write(self, address, content):
        micropython.heap_unlock()
        write(self, address, content)
        micropython.heap_lock()

    bus.readfrom_mem_into, bus.writeto = unlocked_read, unlocked_write


results = [getattr(Steps, step[0])(*step[1:]) for step in json.load(sys.stdin)]
print(json.dumps([result for result in results if result is not None]))
