"""Draws alarms.png: the pitch of the four alarms, as measured. `make picture` runs it."""

import io
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from sirenctl import pages
from sirenctl.firmware import render
from sirenctl.recording import judge_file
from sirenctl.recording.spectra import FRAME_S

TITLES = {
    "ch-general": "Swiss general alarm",
    "ch-water": "Swiss water alarm",
    "fr-alert": "French alert",
    "dam-alert": "French dam alert",
}

figure = Figure(figsize=(5.6, 5.6), layout="constrained")
for plot, (name, title) in zip(figure.subplots(len(TITLES)), TITLES.items(), strict=True):
    with TemporaryDirectory() as folder:
        render.write_wav(Path(folder, "alarm.wav"), render.render(name))
        pitch_hz = judge_file(Path(folder, "alarm.wav"), name).pitch_hz
    times_s = np.arange(len(pitch_hz)) * FRAME_S
    plot.plot(times_s, pitch_hz, color=pages.ACCENT, linewidth=1.8, solid_capstyle="butt")
    plot.set(xlim=(0, times_s[-1]), ylim=(0, 440), yticks=(0, 200, 400), ylabel="Hz")
    plot.set_title(title, loc="left", fontsize=11)
    plot.spines[["top", "right"]].set_visible(False)
    plot.grid(alpha=0.3)
plot.set_xlabel("Seconds")
picture = io.BytesIO()
figure.savefig(picture, dpi=110)
few_colours = Image.open(picture).convert("RGB").quantize(64, Image.Quantize.FASTOCTREE)
few_colours.save(Path(__file__).with_name("alarms.png"), optimize=True)
