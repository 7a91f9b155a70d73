"""A simulation on a plane as a GIF, with axes, a clock and one colour scale throughout."""

from collections.abc import Iterator
from typing import IO

import numpy as np
from matplotlib.colors import Colormap
from PIL import Image

from refugia.figures.words import setting
from refugia.kinds.contract import Format
from refugia.kinds.finished import FinishedJob, result_of
from refugia.kinds.frames import is_plane
from refugia.kinds.options import ExportOptions, chosen_species
from refugia.kinds.simulation.figure import box_aspect, plane
from refugia.kinds.simulation.pictures import colour_range_of, picture_of, spread

_MOST_FRAMES = 120
_MOST_CELLS = 512
_DPI = 170
_FRAME_MS, _LAST_FRAME_MS = 100, 1500


def _palette(colours: Colormap) -> Image.Image:
    """One palette for all frames, so that a colour never flickers. The greys are for text."""
    shades = colours(np.append(np.linspace(0, 1, 223), np.nan), bytes=True)
    greys = np.repeat(np.linspace(0, 255, 32).astype(np.uint8), 3)
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.array(shades)[:, :3].tobytes() + greys.tobytes())
    return palette


def _pictures(job: FinishedJob, options: ExportOptions, shown: list[int]) -> Iterator[Image.Image]:
    # Matplotlib's figures are slow to import, so they wait for the first picture.
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    from refugia.figures.canvas import house_style, new_figure, settle
    from refugia.figures.lettering import typeset
    from refugia.figures.printing import draw_panel

    result = result_of(job)
    name = chosen_species(options.species, result["species"])[0]
    fields = [picture_of(job, name, index, _MOST_CELLS).astype(np.float32) for index in shown]
    span = options.colour_range or colour_range_of(result, name, fields)
    aspect = box_aspect(result)
    with new_figure(width_mm=85 / max(aspect, 1) ** 0.5, aspect=aspect) as (figure, (panel,)):
        draw_panel(panel, plane(job, name, -1, options.colormap, span))
        (image,) = panel.images
        settle(figure)
        figure.set_dpi(_DPI)
        canvas, moving = FigureCanvasAgg(figure), [image, *panel.spines.values(), panel.title]
        panel.title.set_text(" ")
        canvas.draw()
        background = canvas.copy_from_bbox(figure.bbox)
    palette = _palette(image.get_cmap())
    for index, values in zip(shown, fields, strict=True):
        # Other figures get their turn between frames.
        with house_style():
            image.set_data(values)
            panel.title.set_text(typeset(setting("t", job.times[index])))
            canvas.restore_region(background)
            for artist in moving:
                panel.draw_artist(artist)
            colours = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        yield colours.quantize(palette=palette, dither=Image.Dither.NONE)


def _write(job: FinishedJob, options: ExportOptions, file: IO[bytes]) -> None:
    """Up to 120 evenly chosen frames of one species."""
    first, *rest = _pictures(job, options, spread(len(job.frames), _MOST_FRAMES))
    durations = [*[_FRAME_MS] * len(rest), _LAST_FRAME_MS]
    first.save(file, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)


def _moves(job: FinishedJob) -> bool:
    return len(job.frames) > 1 and is_plane(result_of(job))


GIF = Format("Animation", "image/gif", _write, _moves)
