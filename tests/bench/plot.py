# SPDX-License-Identifier: GPL-2.0-or-later
"""The plot of the shortest stays. A run adds its rows to those that earlier runs have left."""

import json

from rig.config import BUILD

FIGURES, PLOT = BUILD / "bench/stays.json", BUILD / "bench/stays.svg"
TITLE = "Shortest stay for 8 bytes, and the belt speed that it allows through a field of 10 cm"
FIELD_MM = 100

BARS = {
    "ours": ("this driver", "#1f6fb2"),
    "plain": ("plain client", "#d9822b"),
    "fast": ("plain client, fast air mode", "#efc08f"),
    "floor": ("floor", "#9aa3ab"),
}
WIDTH, MARGIN, LEFT, LONGEST_BAR, LINE = 720, 12, 110, 470, 16


def _text(x: float, y: float, text: str) -> str:
    return f'<text x="{x:.0f}" y="{y + LINE - 5:.0f}">{text}</text>'


def _bar(x: float, y: float, width: float, colour: str) -> str:
    return (f'<rect x="{x:.0f}" y="{y:.0f}" width="{width:.0f}" height="{LINE - 2}" '
            f'fill="{colour}"/>')


def draw(figures: dict[str, dict[str, float]]) -> str:
    scale = LONGEST_BAR / max(ms for bars in figures.values() for ms in bars.values())
    parts, x, y = [_text(MARGIN, MARGIN, TITLE)], LEFT, MARGIN + 1.5 * LINE
    for label, colour in BARS.values():
        parts += [_bar(x, y, LINE, colour), _text(x + LINE + 5, y, label)]
        x += 3 * LINE + 6 * len(label)
    y += LINE

    for reader, bars in figures.items():
        y += LINE
        parts.append(_text(MARGIN, y, reader))
        for name, (_, colour) in BARS.items():
            if ms := bars.get(name):
                parts += [_bar(LEFT, y, ms * scale, colour),
                          _text(LEFT + ms * scale + 5, y, f"{ms:.0f} ms, {FIELD_MM / ms:.2f} m/s")]
                y += LINE
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{y + MARGIN:.0f}" '
        'font-family="sans-serif" font-size="12">',
        '<rect width="100%" height="100%" fill="white"/>', *parts, "</svg>\n"])


def record(reader: str, bars: dict[str, float]) -> None:
    figures = json.loads(FIGURES.read_text()) if FIGURES.exists() else {}
    figures[reader] = bars
    FIGURES.parent.mkdir(exist_ok=True)
    FIGURES.write_text(json.dumps(figures))
    PLOT.write_text(draw(figures))
