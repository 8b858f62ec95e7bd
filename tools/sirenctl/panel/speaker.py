"""Plays the horn through the system's own player. It never makes the bench wait."""

import os
import select
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from sirenctl.bench.wav_writer import SAMPLE_RATE_HZ

# Each reads the samples from its input, and exits if it finds no device.
PLAYERS = (
    f"pacat --raw --format=s16le --rate={SAMPLE_RATE_HZ} --channels=1 --latency-msec=100".split(),
    f"aplay -q -t raw -f S16_LE -r {SAMPLE_RATE_HZ} -c 1 --buffer-time=150000".split(),
    f"play -q --buffer 2048 -t raw -e signed -b 16 -L -r {SAMPLE_RATE_HZ} -c 1 -".split(),
)
_QUIETEST_DB = -48
_USUAL_DB = -24  # The signals come at nearly full scale, and are made to alarm.
_PIPE_BYTES = 16384  # 170 ms: the most by which a slow player can put the sound behind the lamps.
_SILENCE_LAG_SAMPLES = SAMPLE_RATE_HZ // 20
_SILENCE_MAX_SAMPLES = _PIPE_BYTES // 2


class Speaker:
    """Any thread may set `muted` and the level. Only the bench's thread touches the player."""

    def __init__(self, muted: bool = False, players: Sequence[Sequence[str]] = PLAYERS) -> None:
        self.muted = muted
        self.level_db = _USUAL_DB
        self.absent = False  # Every player has been tried.
        self._untried = list(players)
        self._player: subprocess.Popen[bytes] | None = None
        self._next_sample = 0

    def turn(self, step_db: int) -> None:
        self.level_db = min(0, max(_QUIETEST_DB, self.level_db + step_db))

    def play(self, first_sample: int, samples: bytes) -> None:
        self._pause_until(first_sample)
        self._next_sample = first_sample + len(samples) // 2
        if self._player:
            gain = 0 if self.muted else 10 ** (self.level_db / 20)
            self._write(np.rint(np.frombuffer(samples, "<i2") * gain).astype("<i2").tobytes())

    def keep_up(self, time_us: int) -> None:
        """Silence is played too, or a player would keep the end of each sound in its buffer."""
        if self._player and self._player.poll() is not None:
            self.close()
        while not (self._player or self.muted or self.absent):
            self._try_next()
        self._pause_until(time_us * SAMPLE_RATE_HZ // 1_000_000 - _SILENCE_LAG_SAMPLES)

    def close(self) -> None:
        if self._player:
            with self._player as player:
                player.kill()
            self._player = None

    def _try_next(self) -> None:
        if not self._untried:
            self.absent = True
            return
        with suppress(OSError):
            self._player = subprocess.Popen(
                self._untried.pop(0),
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,  # Keeps it away from the terminal.
            )
            assert self._player.stdin
            self._pipe = self._player.stdin.fileno()
            os.set_blocking(self._pipe, False)
            if sys.platform == "linux":
                import fcntl

                fcntl.fcntl(self._pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)

    def _pause_until(self, sample: int) -> None:
        if sample > self._next_sample:
            if self._player:
                self._write(bytes(2 * min(sample - self._next_sample, _SILENCE_MAX_SAMPLES)))
            self._next_sample = sample

    def _write(self, samples: bytes) -> None:
        """Drops what does not fit. A piece this small goes whole or not at all: none is split."""
        with suppress(BlockingIOError, BrokenPipeError):
            for start in range(0, len(samples), select.PIPE_BUF):
                os.write(self._pipe, samples[start : start + select.PIPE_BUF])
