"""Compiles the papers' models while a worker is idle, so that a first job need not."""

import logging
from typing import Any

from filelock import FileLock, Timeout

from refugia.jobs.local import run_locally
from refugia.kernels.cache import kernel_directory

_PAPERS_MODELS = ("bazykin-refuge", "ratio-dependent-refuge", "group-defense-refuge")

logger = logging.getLogger(__name__)


def _small_requests() -> list[dict[str, Any]]:
    axes = {
        "x": {"name": "d1", "min": 0.1, "max": 1, "n": 4},
        "y": {"name": "d2", "min": 1, "max": 40, "n": 4},
    }
    simulation = {"kind": "simulation", "grid": {"nx": 32, "ny": 32}, "t_end": 20}
    return [
        {"kind": "map", "model": "bazykin-refuge", **axes},
        *({**simulation, "model": model_id} for model_id in _PAPERS_MODELS),
    ]


class WarmUp:
    """Small jobs, run one at a time between real ones."""

    def __init__(self, wanted: bool) -> None:
        self._requests = _small_requests() if wanted else []

    def step(self) -> bool:
        """Run the next small job, and say whether one was run."""
        if not self._requests:
            return False
        try:
            # One worker compiles while the others stay free, and they load its work from disk.
            with FileLock(kernel_directory() / "warm-up.lock", timeout=0):
                run_locally(self._requests[0])
        except Timeout:
            return False
        except Exception:
            logger.exception("A warm-up job failed. Real jobs will compile what they need.")
        del self._requests[0]
        return True
