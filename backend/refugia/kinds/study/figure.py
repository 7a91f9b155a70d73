"""A study's figures. Each panel is drawn by the kind of the job that it names."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from refugia.figures.figure import Figure, Panel
from refugia.figures.marks import Text
from refugia.figures.words import users_label
from refugia.kinds.finished import FinishedJob, result_of
from refugia.kinds.options import ExportOptions, chosen_item
from refugia.kinds.registry import kind_of
from refugia.kinds.study import format as study_file


def _frame_at(job: FinishedJob, time: float) -> int:
    """A run that stopped at a steady state has no later frames, and its last stands for them."""
    return next((index for index, kept in enumerate(job.times) if kept >= time), -1)


def picture(panel: study_file.Panel, job: FinishedJob | None, options: ExportOptions) -> Panel:
    """The first panel of the job's view, with the study's annotations and the job's warnings."""
    if job is None or job.result is None:
        return Panel(message=(job and job.error) or "This job has no result.")
    own = ExportOptions(
        species=[panel.species] if panel.species else [],
        frame=[] if panel.time is None else [_frame_at(job, panel.time)],
        colormap=options.colormap,
    )
    drawn = kind_of(job).panel_view(panel.chosen_view).draw(job, own).panels[0]
    notes = [Text(note.x, note.y, note.text) for note in panel.annotations]
    rows = [replace(row, marks=[*row.marks, *notes]) for row in drawn.rows[:1]]
    warnings = [caution["message"] for caution in result_of(job)["warnings"]]
    return replace(drawn, rows=[*rows, *drawn.rows[1:]], warnings=warnings)


class _Panels(Sequence[Panel]):
    """Each is drawn when it is looked at, because a page asks for one at a time."""

    def __init__(self, job: FinishedJob, options: ExportOptions) -> None:
        self._job, self._options = job, options
        self._study = study_file.StudyFile.model_validate(job.request["study"])
        self.figure = chosen_item(self._study.figures, options.figure, "figure")

    def __len__(self) -> int:
        return len(self.figure.panels)

    def __getitem__(self, index: Any) -> Any:
        panel = self.figure.panels[index]
        drawn = picture(panel, self._job.children.get(panel.job), self._options)
        heading = textwrap.shorten(panel.title or self._study.jobs[panel.job].title, 100)
        if panel.settings in ("adjusted", "added"):
            heading = f"{heading} ({panel.settings})"
        labelled = all(each.label.strip("()") for each in self.figure.panels)
        letter = panel.label.strip("()")[:12] if labelled else ""
        message = textwrap.shorten(drawn.message, 200)
        return replace(drawn, heading=users_label(heading), letter=letter, message=message)


def chosen_figure(job: FinishedJob, options: ExportOptions) -> Figure:
    panels = _Panels(job, options)
    return Figure(panels, panels.figure.columns, 0.9)
