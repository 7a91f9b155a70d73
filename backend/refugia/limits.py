"""Bounds on what one request may ask of a server. Each is a setting, `REFUGIA_MAX_...`."""

from pydantic import PositiveFloat, PositiveInt
from pydantic_settings import BaseSettings, SettingsConfigDict

from refugia.errors import LimitError


class Limits(BaseSettings):
    """The limits in force."""

    model_config = SettingsConfigDict(env_prefix="REFUGIA_", use_attribute_docstrings=True)

    max_body_bytes: PositiveInt = 128 * 2**20
    """Size of a request's body, or of an upload after decompression."""
    max_cells: PositiveInt = 2048 * 2048
    """Cells in a simulation's grid or in a map."""
    max_frames: PositiveInt = 2000
    """Stored frames of one simulation."""
    max_sweep_points: PositiveInt = 1000
    """Child jobs of one sweep or study."""
    max_run_seconds: PositiveFloat = 6 * 3600
    """Wall-clock time of one job."""
    max_memory_bytes: PositiveInt = 4 * 2**30
    """Working memory of one job, and the size of its frames."""
    max_queued_jobs: PositiveInt = 200
    """Unfinished jobs of one member. A sweep or a study counts once."""

    def check(self, limit: str, asked: float, what: str, field: str = "") -> None:
        """Refuse `asked` of `what` when it is past the limit of that name."""
        allowed = getattr(self, limit)
        if asked > allowed:
            raise LimitError(
                f"This needs {asked:,.0f} {what}, and the limit is {allowed:,.0f}. "
                f"Ask for less, or raise REFUGIA_{limit.upper()}.",
                field,
            )
