"""A colour for each route."""

from __future__ import annotations

import colorsys

# None is the red that marks trouble.
_FIRST = ("#1f6fd0", "#b85200", "#0f7d50", "#9445c4", "#c93384", "#08788c", "#7d5d21", "#4a4fb5", "#5c770e")
_GOLDEN_TURN = 0.381966  # Each next hue falls far from the earlier ones.
_MOST_LUMINANCE = 0.17  # White on it has a contrast above 4.5, which WCAG asks of small text.


def route_colour(position: int) -> str:
    """Dark enough for white numbers."""
    if position < len(_FIRST):
        return _FIRST[position]
    hue = 0.06 + 0.86 * (position * _GOLDEN_TURN % 1)
    lightness = 0.32 + 0.05 * (position % 3)
    while _luminance(channels := colorsys.hls_to_rgb(hue, lightness, 0.68)) > _MOST_LUMINANCE:
        lightness *= 0.9
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def _luminance(channels: tuple[float, float, float]) -> float:
    red, green, blue = (float(channel**2.2) for channel in channels)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
