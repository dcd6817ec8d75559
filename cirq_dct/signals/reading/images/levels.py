"""From an image's colours and transparency to grey levels."""

import attrs
import numpy as np

from cirq_dct.signals.arrays import MAX_SAMPLES
from cirq_dct.signals.reading.libraries import Refusal

UNREADABLE = (
    "This is no readable image: it is damaged, cut short, or none of PNG, JPEG, GIF, BMP, TIFF, "
    "WebP and Netpbm."
)
SEVERAL_FRAMES = "The image has several frames. Save the one that you want."
ORIENTATION_TAG = 0x0112

# Thousandths of red, green and blue. Luma is that of JPEG (ITU-R BT.601).
CHANNELS = {
    "luma": (299, 587, 114),
    "red": (1000, 0, 0),
    "green": (0, 1000, 0),
    "blue": (0, 0, 1000),
}


@attrs.frozen
class Picture:
    """An image as it is stored.

    Attributes:
        colours: Levels by row, column and channel, of which there are one or three.
        white: The level of white, which is also the alpha of an opaque pixel.
        alpha: Each pixel's opacity, if any can be transparent.
        is_premultiplied: Whether the colours are already scaled by their opacity.
        orientation: The EXIF code for how it must be turned.
        doubt: A warning, if the file could also be read in another way.
    """

    colours: np.ndarray
    white: float = 255
    alpha: np.ndarray | None = None
    is_premultiplied: bool = False
    orientation: object = 1
    doubt: str = ""

    def grey(self, channel: str) -> np.ndarray:
        """Upright, with transparent parts over white."""
        with np.errstate(all="ignore"):  # A float image may hold NaN and infinity.
            if self.colours.shape[2] == 1:
                levels = self._over_white(0)
            elif channel != "luma":
                levels = self._over_white(CHANNELS[channel].index(1000))
            else:
                levels = np.zeros(self.colours.shape[:2])
                for index, weight in enumerate(CHANNELS[channel]):
                    levels += weight * self._over_white(index)
                levels /= 1000
        code = self.orientation if isinstance(self.orientation, int) else 1
        if code in (5, 6, 7, 8):
            levels = levels.T
        down = -1 if code in (3, 4, 7, 8) else 1
        across = -1 if code in (2, 3, 6, 7) else 1
        return np.ascontiguousarray(levels[::down, ::across])

    def _over_white(self, index: int) -> np.ndarray:
        levels = self.colours[:, :, index].astype(float)
        if self.alpha is None:
            return levels
        if not self.is_premultiplied:
            levels = levels * self.alpha / self.white
        levels += self.white - self.alpha.astype(float)
        # Eight bits stay whole levels, as when an image editor flattens them.
        return np.rint(levels) if self.white == 255 else levels


def check_pixels(rows: int, columns: int) -> None:
    if rows * columns > MAX_SAMPLES:
        raise Refusal(
            f"The image has {rows * columns:,} pixels, and the limit is {MAX_SAMPLES:,}. Crop it."
        )
    if min(rows, columns) <= 0:
        raise Refusal(UNREADABLE)
