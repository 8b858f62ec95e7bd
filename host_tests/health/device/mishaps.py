"""Bench hooks for what a scenario cannot say. They touch the simulator only, and print "struck"."""

from sim import clock, i2c, registers, world

_EXPANDER, _CONVERTER, _CLOCK = 0x20, 0x48, 0x68


def _spoil_a_write(address, spoil):
    """`spoil` gets each write to the part, register first, until it changes one and says so."""
    write = i2c.SoftI2C.writeto

    def noisy(bus, to, content, stop=True):
        content = bytearray(content)
        if to == address and spoil(content):
            i2c.SoftI2C.writeto = write
            print("struck")
        return write(bus, to, content)

    i2c.SoftI2C.writeto = noisy


def wrong_bit_in_register(address, register, mask, nth=1):
    """In the nth write that reaches the register."""
    seen = []

    def spoil(content):
        index = 1 + register - content[0]
        if 0 < index < len(content):
            seen.append(index)
            if len(seen) == nth:
                content[index] ^= mask
                return True

    _spoil_a_write(address, spoil)


def output_on_port_b(mask, nth):
    wrong_bit_in_register(_EXPANDER, 0x01, mask, nth)


def wrong_hour():
    wrong_bit_in_register(_CLOCK, 0x02, 0x10)


def selection_goes_astray(after_s, channel):
    """The write that selects the input lands in a threshold register."""

    def spoil(content):
        selects = len(content) == 3 and content[0] == 1 and content[1] >> 4 & 7 == 4 + channel
        if selects and clock.now_us() > after_s * 1e6:
            content[0] ^= 0x02
            return True

    _spoil_a_write(_CONVERTER, spoil)


def garble_transfers(address, plan):
    """For each (time in s, n), the nth transfer with the part from then on has one wrong bit."""
    write, read = i2c.SoftI2C.writeto, i2c.SoftI2C.readfrom_mem_into
    seen = [0]

    def is_due(to):
        if to != address or not plan or clock.now_us() < plan[0][0] * 1e6:
            return False
        seen[0] += 1
        if seen[0] < plan[0][1]:
            return False
        seen[0] = 0
        plan.pop(0)
        print("struck")
        return True

    def noisy_write(bus, to, content, stop=True):
        content = bytearray(content)
        content[1] ^= 0x10 * is_due(to)
        return write(bus, to, content)

    def noisy_read(bus, to, register, content):
        read(bus, to, register, content)
        content[0] ^= 0x10 * is_due(to)

    i2c.SoftI2C.writeto, i2c.SoftI2C.readfrom_mem_into = noisy_write, noisy_read


def no_current_reads_as_4_amperes(after_s):
    part = i2c.parts[_CONVERTER]
    read = part.read

    def misread(content):
        read(content)
        if clock.now_us() > after_s * 1e6 and not any(content):
            content[0] ^= 0x40
            part.read = read
            print("struck")

    part.read = misread


def horns_draw(current_ma):
    world._HORN_MA = current_ma
    print("struck")


def pins_unreadable(from_s):
    """Until the next reset."""

    def fail():
        raise MemoryError

    def strike():
        registers.hook(0xD0000004, fail)
        print("struck")

    if clock.now_us() < from_s * 1e6:
        clock.call_at_us(from_s * 1_000_000, strike)


def flash_reads_hang(flash, from_s, until_s):
    class Hanging:
        def __init__(self, file):
            self.read, self.write, self.readinto = file.read, file.write, file.readinto
            self._seek = file.seek

        def seek(self, position):
            if from_s * 1e6 < clock.now_us() < until_s * 1e6:
                print("struck")
                clock.spend_us(until_s * 1_000_000 - clock.now_us())
            self._seek(position)

    flash._file = Hanging(flash._file)
