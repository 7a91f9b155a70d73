"""The curves on shared axes, with each change of sign marked."""

import numpy as np

from refugia.figures.figure import Axis, Figure, Panel, Row
from refugia.figures.marks import Line, Mark, Points
from refugia.figures.words import Symbol, users_label
from refugia.kinds.finished import FinishedJob, result_of
from refugia.kinds.options import ExportOptions

_LARGEST = 1e300


def curves(job: FinishedJob, options: ExportOptions) -> Figure:
    result = result_of(job)
    x, labels = result["x"], [curve["label"] for curve in result["curves"]]
    alone = len(labels) == 1 and not result["y_label"]
    marks: list[Mark] = []
    for index, curve in enumerate(result["curves"]):
        y, zeros = np.array(curve["y"], dtype=np.float64), curve["zeros"]
        y[np.abs(y) > _LARGEST] = np.nan
        # The legend lists a label once, so a repeated one gets its curve's number.
        name = curve["label"] + (f" ({index + 1})" if labels.count(curve["label"]) > 1 else "")
        label = "" if alone else users_label(name)
        marks.append(Line(x, y, "series", series=index, label=label))
        if zeros:
            level, hints = [0.0] * len(zeros), [f"Zero of {name}"] * len(zeros)
            marks.append(Points(zeros, level, "dot", series=index, label=label, hints=hints))
    up = Axis(users_label(labels[0] if alone else result["y_label"]), zero_line=True)
    across = Axis(Symbol(result["x_name"]), (x[0], x[-1]))
    description = f"Curves against {result['x_name']}: {'; '.join(labels)}"
    return Figure([Panel(across, [Row(up, marks)], description)])
