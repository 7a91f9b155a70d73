"""A result's figure, as the options choose it, and as a file."""

from dataclasses import replace
from typing import IO

from refugia.figures.figure import Figure, json_text
from refugia.kinds.finished import FinishedJob
from refugia.kinds.options import ExportOptions, chosen_item
from refugia.kinds.registry import kind_of

PICTURE_TYPES = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}


def figure_of(job: FinishedJob, options: ExportOptions) -> Figure:
    kind = kind_of(job)
    figure = (kind.view(options.view).draw if options.view else kind.figure)(job, options)
    if options.panel is None:
        return replace(figure, panels=list(figure.panels))
    return replace(figure, panels=[chosen_item(figure.panels, options.panel, "panel")], columns=1)


def write_figure(figure: Figure, suffix: str, options: ExportOptions, file: IO[bytes]) -> None:
    if suffix == "json":
        file.write(json_text(figure).encode())
        return
    # Matplotlib's figures are slow to import, so they wait for the first picture.
    from refugia.figures.canvas import rendered
    from refugia.figures.printing import printed

    file.write(rendered(printed(figure, options.width), suffix, options.dpi))
