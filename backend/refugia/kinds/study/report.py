"""A finished study as one HTML file, which needs no server, no script and no other file."""

import base64
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from jinja2 import Environment, StrictUndefined

from refugia.figures import new_figure, rendered
from refugia.jobs.local import FinishedJob
from refugia.kinds.study.figure import draw_study_panel, frame_at
from refugia.kinds.study.format import Panel, StudyFile

_TEMPLATE = Path(__file__).with_name("report.html")
_DOTS_PER_INCH = 160
_FIELD_MILLIMETRES = 70
_PLOT_MILLIMETRES = 110


@dataclass(frozen=True)
class _Picture:
    """A panel as the report shows it: an image, or the reason that there is none."""

    panel: Panel
    title: str
    png: str = ""
    failure: str = ""
    pattern: str = ""
    warnings: list[str] = field(default_factory=list)


def _pattern(panel: Panel, job: FinishedJob) -> str:
    """The class. It describes the first species at the end, if there was room for a pattern."""
    if job.result is None or "pattern" not in job.result:
        return ""
    if any(caution["code"] == "small-domain" for caution in job.result["warnings"]):
        return ""
    is_last = frame_at(job, panel.time) == len(job.times) - 1
    is_first = panel.species in (None, job.result["species"][0])
    return str(job.result["pattern"]["kind"]) if is_last and is_first else ""


def _picture(panel: Panel, study: StudyFile, job: FinishedJob | None) -> _Picture:
    title = panel.title or study.jobs[panel.job].title or panel.job
    if job is None or job.result is None:
        return _Picture(panel, title, failure=(job and job.error) or "This job has no result.")
    width = _FIELD_MILLIMETRES if job.request["kind"] == "simulation" else _PLOT_MILLIMETRES
    with new_figure(1, 1, width_mm=width) as (figure, (axes,)):
        draw_study_panel(axes, panel, job)
        png = rendered(figure, "png", dpi=_DOTS_PER_INCH)
    warnings = [caution["message"] for caution in job.result["warnings"]]
    return _Picture(
        panel, title, base64.b64encode(png).decode(), "", _pattern(panel, job), warnings
    )


def write_report(job: FinishedJob, file: IO[bytes]) -> None:
    """Write the figures, the claims and the settings of a study's run."""
    study = StudyFile.model_validate(job.request["study"])
    pictures = [
        [_picture(panel, study, job.children.get(panel.job)) for panel in figure.panels]
        for figure in study.figures
    ]
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    page = environment.from_string(_TEMPLATE.read_text(encoding="utf-8")).render(
        study=study,
        figures=zip(study.figures, pictures, strict=True),
        result=job.result,
        version=job.request["refugia_version"],
    )
    file.write(page.encode())
