"""The studies that come with Refugia: one TOML file each, named by its id."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

from refugia.kinds.study.format import StudyFile
from refugia.kinds.study.reader import read_study


@cache
def _texts() -> Mapping[str, str]:
    paths = sorted(Path(__file__).parent.glob("*.toml"))
    return {path.stem: path.read_text(encoding="utf-8") for path in paths}


def builtin_text(study_id: str) -> str | None:
    """The file of the built-in study with this id, if there is one."""
    return _texts().get(study_id)


@cache
def builtin_studies() -> Mapping[str, StudyFile]:
    """Every built-in study by its id."""
    return {
        study_id: read_study(text)[0].model_copy(update={"id": study_id})
        for study_id, text in _texts().items()
    }
