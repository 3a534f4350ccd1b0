"""How many cells a map may have."""

import math

Pixels = tuple[int, int]

# For a script or a screen, and for a saved picture.
MOST_CELLS, MOST_PRINTED = 4_000_000, 12_000_000


def affordable(pixels: Pixels, for_print: bool = False) -> Pixels:
    width, height = (max(side, 8) for side in pixels)
    shrink = min(1.0, math.sqrt((MOST_PRINTED if for_print else MOST_CELLS) / (width * height)))
    return int(width * shrink), int(height * shrink)
