"""A littlefs image that MicroPython mounts as its own."""

from pathlib import PurePosixPath

from littlefs import LittleFS, LittleFSError, UserContext

from sirenctl.errors import InputError

BLOCK_BYTES = 4096
_PICO_BYTES = 1408 * 1024
_DISK_VERSION = 0x0002_0001  # The newest that MicroPython 1.25 reads.


def filesystem_image(
    files: dict[str, bytes], size_bytes: int = _PICO_BYTES, page_bytes: int = 256
) -> bytes:
    """The whole file system, by default a Pico's. `page_bytes` is the port's `progsize`."""
    # The rest of the geometry is that of MicroPython's extmod/vfs_lfsx.c.
    filesystem = LittleFS(
        mount=False,
        block_size=BLOCK_BYTES,
        block_count=size_bytes // BLOCK_BYTES,
        read_size=32,
        prog_size=page_bytes,
        cache_size=4 * page_bytes,
        lookahead_size=32,
        disk_version=_DISK_VERSION,
    )
    try:
        filesystem.format()
        filesystem.mount()
        for name, content in sorted(files.items()):
            if "/" in name:
                filesystem.makedirs(str(PurePosixPath(name).parent), exist_ok=True)
            with filesystem.open(name, "wb") as file:
                file.write(content)
        filesystem.unmount()
    except LittleFSError as error:
        if error.code != LittleFSError.Error.LFS_ERR_NOSPC:
            raise
        raise InputError(
            f"The files do not fit the image's file system of {size_bytes // 1024} KiB."
        ) from None
    return bytes(filesystem.context.buffer)


def files_in(image: bytes) -> dict[str, bytes]:
    """Content by path, as in "data/name". Raises LittleFSError for a damaged image."""
    context = UserContext(buffer=bytearray(image))
    blocks = len(image) // BLOCK_BYTES
    files = LittleFS(context, mount=False, block_size=BLOCK_BYTES, block_count=blocks)
    files.mount()
    found = {}
    for parent, _, names in files.walk("/"):
        for name in names:
            path = f"{parent.strip('/')}/{name}".lstrip("/")
            with files.open(path, "rb") as file:
                found[path] = bytes(file.read())
    return found
