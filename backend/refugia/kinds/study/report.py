"""A finished study as one HTML file, which needs no server, no script and no other file."""

import base64
from pathlib import Path
from typing import IO

from refugia.figures.figure import Figure, Panel
from refugia.kinds.contract import Format
from refugia.kinds.finished import FinishedJob
from refugia.kinds.options import ExportOptions
from refugia.kinds.study.figure import picture
from refugia.kinds.study.format import StudyFile

_TEMPLATE = Path(__file__).with_name("report.html")
_DOTS_PER_INCH = 160
_FIELD_MILLIMETRES = 70
_PLOT_MILLIMETRES = 110


def _write(job: FinishedJob, options: ExportOptions, file: IO[bytes]) -> None:
    """Write the figures, the claims and the settings of a study's run."""
    # These are slow to import, so they wait for the first report.
    from jinja2 import Environment, StrictUndefined

    from refugia.figures.canvas import rendered
    from refugia.figures.printing import printed

    def png(panel: Panel) -> str:
        paper = printed(Figure([panel]), _FIELD_MILLIMETRES if panel.aspect else _PLOT_MILLIMETRES)
        return base64.b64encode(rendered(paper, "png", _DOTS_PER_INCH)).decode()

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    page = environment.from_string(_TEMPLATE.read_text(encoding="utf-8")).render(
        study=StudyFile.model_validate(job.request["study"]),
        picture_of=lambda panel: picture(panel, job.children.get(panel.job), options),
        png=png,
        result=job.result,
        version=job.request["refugia_version"],
    )
    file.write(page.encode())


REPORT = Format("Report", "text/html", _write)
