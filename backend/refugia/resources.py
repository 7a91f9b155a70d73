"""Where the pages and the migrations lie, in a wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def _locate(name: str) -> Path:
    packaged = _PACKAGE / f"_{name}"
    return packaged if packaged.is_dir() else _PACKAGE.parents[1] / name


FRONTEND_DIR = _locate("frontend")
ALEMBIC_DIR = _locate("alembic")
