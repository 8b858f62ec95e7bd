"""Images for a blank board. The stock images here are made up, in the formats of the real ones."""

import hashlib
import struct

import pytest
from esptool.bin_image import ESP32FirmwareImage, ESP32S3FirmwareImage, ImageSegment

from sirenctl import images, resources
from sirenctl.errors import InputError
from sirenctl.images.filesystem import files_in
from support.flashing import DEVICE
from support.run import micropython, sirenctl

FILES = {"main.py": b"start()", "siren/a/b.mpy": bytes(range(256)) * 40, "siren/c.mpy": b"M" * 300}
XIP = 0x1000_0000
RP2040, RP2350 = 0xE48BFF56, 0xE48BFF59
MIB = 1 << 20


def pico_flash(program="MicroPython", version="v1.25.0", board="pico", storage_kib=1408):
    flash = bytearray(0x1300)  # It ends inside a sector, as the real one does.
    struct.pack_into("<III", flash, 0x1D4, 0x7188EBF2, XIP + 0x300, XIP + 0x314)
    struct.pack_into("<5I", flash, 0x300, *(XIP + 0x400 + 32 * n for n in range(4)), 0x2000_0100)
    for n, text in enumerate((program, version, board, "MicroPython")):
        flash[0x800 + 32 * n : 0x800 + 32 * n + len(text)] = text.encode()
    for n, identifier in enumerate((0x02031C86, 0x11A9BC3A, 0xB63CFFBB)):
        struct.pack_into(
            "<HHII", flash, 0x400 + 32 * n, 6, 0x5052, identifier, XIP + 0x800 + 32 * n
        )
    size = storage_kib * 1024
    struct.pack_into("<HHIII", flash, 0x460, 7, 0x504D, XIP + 0x860, XIP + 2 * MIB - size, size)
    return bytes(flash)


def uf2(flash, family=RP2040):
    count = len(flash) // 256
    return b"".join(
        struct.pack("<8I", 0x0A324655, 0x9E5D5157, 0x2000, XIP + 256 * n, 256, n, count, family)
        + flash[256 * n : 256 * n + 256].ljust(476, b"\0")
        + struct.pack("<I", 0x0AB16F30)
        for n in range(count)
    )


def boot_rom(content, wanted=RP2040):
    """A used Pico's flash after the drop. Like the ROM, it erases once in 16 block numbers."""
    flash, erased, seen = bytearray(b"\x5a" * 2 * MIB), set(), set()
    for offset in range(0, len(content), 512):
        _, _, flags, address, size, number, count, family = struct.unpack_from(
            "<8I", content, offset
        )
        assert (flags, size, family, address % 256) == (0x2000, 256, wanted, 0)
        place = address - XIP
        if number // 16 not in erased:
            erased.add(number // 16)
            flash[place & ~4095 : (place | 4095) + 1] = b"\xff" * 4096
        page = int.from_bytes(flash[place : place + 256]) & int.from_bytes(
            content[offset + 32 : offset + 288]
        )
        flash[place : place + 256] = page.to_bytes(256)
        seen.add(number)
        if len(seen) == count:
            return bytes(flash)
    raise AssertionError("the Pico would wait for more blocks")


def esp_program(chip, text, tmp_path):
    """Written by esptool, for 4 MiB of flash."""
    image = {"esp32": ESP32FirmwareImage, "esp32s3": ESP32S3FirmwareImage}[chip]()
    image.flash_size_freq = 0x20
    image.chip_id = image.ROM_LOADER.IMAGE_CHIP_ID
    for address in (0x3FFB0000, 0x3FFC0000):
        image.segments.append(ImageSegment(address, text.encode().ljust(100, b"\0")))
        image.segments[-1].name = ""
    image.save(str(tmp_path / "program"))
    return (tmp_path / "program").read_bytes()


def partition_table(*more):
    rows = [(1, 2, 0x9000, 0x6000, b"nvs"), (0, 0, 0x10000, 0x1F0000, b"factory"), *more]
    table = b"".join(struct.pack("<HBBII16sI", 0x50AA, *row, 0) for row in rows)
    return table + b"\xeb\xeb" + b"\xff" * 14 + hashlib.md5(table).digest()


def esp_stock(tmp_path, chip, *partitions, banner="MicroPython v1.26.1 on"):
    start = 0x1000 if chip == "esp32" else 0
    flash = (b"\xff" * start + esp_program(chip, "loader", tmp_path)).ljust(0x8000, b"\xff")
    flash = (flash + partition_table(*partitions)).ljust(0x10000, b"\xff")
    return (flash + esp_program(chip, banner, tmp_path))[start:]


def read(tmp_path, content, chip, wifi=False):
    (tmp_path / "stock").write_bytes(content)
    return images.read_stock(tmp_path / "stock", chip, wifi)


def assert_micropython_mounts(filesystem, chip, tmp_path):
    path = tmp_path / "filesystem"
    path.write_bytes(filesystem)
    request = {"path": str(path), "blocks": len(filesystem) // 4096, "chip": chip, "read": [*FILES]}
    found = micropython(DEVICE / "mount_image.py", request, path=[resources.SIMULATOR])
    assert found == {name: content.hex() for name, content in FILES.items()}
    assert files_in(path.read_bytes()) == FILES | {"added.txt": b"added"}


@pytest.mark.parametrize(("board", "storage_kib"), [("pico", 1408), ("pico_w", 848)])
def test_one_uf2_gives_a_used_pico_micropython_and_the_files(tmp_path, board, storage_kib):
    program = pico_flash(board=board, storage_kib=storage_kib)
    flash = boot_rom(read(tmp_path, uf2(program), "rp2040", board == "pico_w").merge(FILES))
    assert flash.startswith(program)
    assert_micropython_mounts(flash[-storage_kib * 1024 :], "rp2040", tmp_path)


# What picotool puts first in an RP2350's image.
FILLER = (
    struct.pack("<8I", 0x0A324655, 0x9E5D5157, 0xA000, 0x10FFFF00, 256, 0, 2, 0xE48BFF57)
    + (b"\xef" * 256 + struct.pack("<I", 0x9957E304)).ljust(476, b"\0")
    + struct.pack("<I", 0x0AB16F30)
)


@pytest.mark.parametrize("filler", [FILLER, b""], ids=["filler", "none"])
def test_one_uf2_serves_a_pico_2(tmp_path, filler):
    program = pico_flash(board="pico2_w")
    stock = read(tmp_path, filler + uf2(program, RP2350), "rp2350", wifi=True)
    flash = boot_rom(stock.merge(FILES), RP2350)
    assert flash.startswith(program)
    assert_micropython_mounts(flash[-1408 * 1024 :], "rp2040", tmp_path)
    assert stock.instructions(tmp_path).endswith("the drive RP2350.")


def test_a_wrong_uf2_for_a_pico_2_is_refused(tmp_path):
    for content, words in [
        (uf2(pico_flash()), "another chip than the RP2350"),
        (FILLER + uf2(pico_flash(), 0xE48BFF5A), "RISC-V"),
        (FILLER + uf2(pico_flash(board="pico2"), RP2350), "without Wi-Fi"),
        (FILLER, "cut short"),
    ]:
        with pytest.raises(InputError, match=f"{words}.*/RPI_PICO2_W/"):
            read(tmp_path, content, "rp2350", wifi=True)


@pytest.mark.parametrize("chip", ["esp32", "esp32s3"])
@pytest.mark.parametrize("listed_bytes", [None, 3 * MIB], ids=["no vfs", "vfs"])
def test_one_esp32_image_has_its_files_where_its_table_says(tmp_path, chip, listed_bytes):
    vfs = (1, 0x81, 2 * MIB, listed_bytes or 2 * MIB, b"vfs")
    stock = esp_stock(tmp_path, chip, *[vfs] * bool(listed_bytes))
    flash = read(tmp_path, stock, chip).merge(FILES)
    assert flash.startswith(esp_stock(tmp_path, chip, vfs), 0x1000 if chip == "esp32" else 0)
    assert len(flash) == 2 * MIB + vfs[3]
    assert_micropython_mounts(flash[2 * MIB :], chip, tmp_path)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is not a UF2 file"),
        (b"<html>Not found</html>", "is not a UF2 file"),
        (uf2(pico_flash())[:-512], "cut short"),
        (uf2(pico_flash())[:-100], "cut short"),
        (uf2(pico_flash(), RP2350), "another chip"),
        (uf2(bytes(512)), "not one of MicroPython"),
        (uf2(pico_flash(program="CircuitPython")), "not one of MicroPython"),
        (uf2(pico_flash(version="v1.24.1", board="pico_w")), "holds MicroPython 1.24"),
        (uf2(pico_flash()), "without Wi-Fi"),
        (uf2(pico_flash(board="pico_w").ljust(MIB, b"\0")), "already holds a file system"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_uf2_is_refused_with_the_page_of_the_right_one(tmp_path, content, words):
    with pytest.raises(InputError, match=f"{words}.*/RPI_PICO_W/"):
        read(tmp_path, content, "rp2040", wifi=True)


def test_the_program_alone_touches_neither_the_files_nor_the_partition_table(tmp_path):
    program = pico_flash(board="pico2")
    flash = boot_rom(read(tmp_path, FILLER + uf2(program, RP2350), "rp2350").program(), RP2350)
    assert flash.startswith(program) and set(flash[0x2000:]) == {0x5A}
    stock = read(tmp_path, esp_stock(tmp_path, "esp32"), "esp32")
    assert stock.program() == esp_program("esp32", "MicroPython v1.26.1 on", tmp_path)
    assert "write-flash 0x10000 " in stock.instructions(tmp_path, program_only=True)


def test_the_command_says_that_a_frozen_firmware_is_the_one_that_runs(tmp_path):
    program = pico_flash() + b"siren/start.py".ljust(256, b"\0")
    (tmp_path / "own.uf2").write_bytes(uf2(program))
    options = "build", "--board", "pico", "--out", "out", "--keep-data"
    assert "needs --image" in sirenctl(*options, cwd=tmp_path).stderr
    assert "frozen in" in sirenctl(*options, "--image", "own.uf2", cwd=tmp_path).stdout
    assert (tmp_path / "out" / "siren.uf2").read_bytes() == uf2(program)


def test_a_wrong_esp32_image_is_refused(tmp_path):
    good = esp_stock(tmp_path, "esp32")
    for content, words in [
        (uf2(pico_flash()), "is not an ESP32 image"),
        (esp_stock(tmp_path, "esp32s3"), "another chip"),
        (esp_program("esp32", "MicroPython v1.26", tmp_path), "only a part"),
        (good[:-1], "cut short"),
        (good[:0xF010], "cut short"),
        (good.replace(b"v1.26.1", b"v1.26.2"), "damaged"),
        (esp_stock(tmp_path, "esp32", banner="Tasmota"), "not an image of MicroPython"),
        (esp_stock(tmp_path, "esp32", banner="MicroPython v1.23.0"), "holds MicroPython 1.23"),
        (esp_stock(tmp_path, "esp32", (1, 0x81, 2 * MIB, MIB, b"ffat")), "FAT"),
        (read(tmp_path, good, "esp32").merge({})[0x1000:], "already holds"),
    ]:
        with pytest.raises(InputError, match=f"{words}.*/ESP32_GENERIC/"):
            read(tmp_path, content, "esp32")


def test_files_that_do_not_fit_are_refused():
    with pytest.raises(InputError, match="do not fit"):
        images.filesystem_image({"message.wav": bytes(100_000)}, 64 * 1024)


def test_the_command_writes_the_image_of_exactly_its_files(tmp_path):
    (tmp_path / "stock.uf2").write_bytes(uf2(pico_flash()))
    result = sirenctl(
        "build", "--board", "pico", "--out", "out", "--image", "stock.uf2", cwd=tmp_path
    )
    assert "copy out/siren.uf2" in result.stdout
    found = files_in(boot_rom((tmp_path / "out" / "siren.uf2").read_bytes())[0xA0000:])
    assert len(found) == sum(path.is_file() for path in (tmp_path / "out" / "files").rglob("*"))
    assert all((tmp_path / "out" / "files" / path).read_bytes() == found[path] for path in found)
