"""A sweep's points as numbers."""

from refugia.kinds.finished import Data, FinishedJob, result_of
from refugia.kinds.tabulation import Dataset, Glance, Rows, Table, along, free_name, picked


def _points(result: Data) -> Rows:
    points, varied = result["points"], result["varied"]
    species = list(next((it["means"] for it in points if it["means"]), ()))
    own = ("seed", "status", "pattern_kind", "regime", "wavelength", "predicted_wavelength")
    measures = {"means": "mean", "minima": "min", "maxima": "max"}
    measured = [f"{measure}_{name}" for measure in measures.values() for name in species]
    yield [*varied, *own, *measured, "warnings", "error", "job_id", "front_speed", "extinct"]
    for it in points:
        yield [
            *(*picked(it["parameters"], varied), *picked(it, own)),
            *(value for measure in measures for value in picked(it[measure], species)),
            *(" ".join(it["warnings"]), it["error"], it["job_id"]),
            *(it.get("front_speed"), " ".join(it.get("extinct", ()))),
        ]


TABLES = {"points": Table.of_result("Points", _points)}
GLANCE = Glance("points", ("seed", "predicted_wavelength", "min_*", "max_*", "error", "job_id"))


def dataset(job: FinishedJob) -> Dataset:
    result = result_of(job)
    if not result["x"]:
        return Dataset(along("point", TABLES["points"], job))
    columns = dict(TABLES["points"].columns(job)[len(result["varied"]) :])
    axes = {free_name(result[f"{it}_name"], columns): result[it] for it in "yx" if result[it]}
    if result["seeds"]:
        axes["seed"] = result["seeds"]
    del columns["seed"]
    shape = [len(values) for values in axes.values()]
    return Dataset({name: (tuple(axes), it.reshape(shape)) for name, it in columns.items()}, axes)
