"""A mask drawn as a PNG picture."""

import io

import numpy as np
from numpy.typing import NDArray
from PIL import ImageOps, PngImagePlugin

from refugia.files.upload import Upload, damage_reported, refusal

_MOST_HALFTONES = 0.2
"""The share of pixels that may be neither light nor dark, as a smoothed outline is."""


def read_picture(upload: Upload) -> NDArray[np.bool_]:
    """Where the picture is light, with its top row first. What is transparent is outside."""
    with damage_reported("picture"):
        opened = PngImagePlugin.PngImageFile(io.BytesIO(upload.data))
        upload.check_cells(opened.size)
        picture = ImageOps.exif_transpose(opened)
        if picture.mode.startswith("I"):
            # Converting 16 bits to 8 would clip all but the darkest greys to white.
            light = np.asarray(picture, dtype=np.float32)
            opaque = np.ones(light.shape, dtype=np.bool_)
        else:
            pixels = np.asarray(picture.convert("RGBA").convert("LA"))
            light, opaque = pixels[..., 0].astype(np.float32), pixels[..., 1] > 127
    if not opaque.any():
        raise refusal("The picture is wholly transparent. Draw the habitat in white on black.")
    low, high = light[opaque].min(), light[opaque].max()
    if low == high and not opaque.all():
        upload.notes.append(
            "What is drawn was read as habitat, and what is transparent as outside."
        )
        return opaque
    upload.notes.append("Light pixels were read as habitat, and dark ones as outside.")
    if low == high:
        return np.full(light.shape, low > 127)
    shade = (light - low) / (high - low)
    if np.mean(np.abs(shade[opaque] - 0.5) < 0.25) > _MOST_HALFTONES:
        raise refusal(
            "Much of the picture is neither light nor dark. Draw the habitat in white on black."
        )
    return np.asarray(opaque & (shade > 0.5))
