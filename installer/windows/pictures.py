"""Make the Windows icon, and the picture at the side of the setup's first and last pages."""

import sys
from pathlib import Path

from PIL import Image

from aphidsim.paths import ICON

# Twice the size that NSIS gives it, for sharp screens.
_WIDTH, _HEIGHT, _MARGIN = 328, 628, 48

if __name__ == "__main__":
    folder, icon = Path(sys.argv[1]), Image.open(ICON).convert("RGBA")
    icon.save(folder / "icon.ico", sizes=[(side, side) for side in (16, 24, 32, 48, 64, 256)])
    panel = Image.new("RGB", (_WIDTH, _HEIGHT), "#eef4ea")
    icon.thumbnail((_WIDTH - 2 * _MARGIN,) * 2)
    panel.paste(icon, (_MARGIN, _MARGIN), icon)
    panel.save(folder / "welcome.bmp")
