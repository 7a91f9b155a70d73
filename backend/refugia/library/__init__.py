"""What `import refugia` gives."""

from refugia.errors import ComputationError, InputError, LimitError, RefugiaError
from refugia.library.client import Client
from refugia.library.computing import (
    analyze,
    regime_map,
    run,
    run_study,
    simulate,
    sweep,
    thresholds,
    trajectories,
)
from refugia.library.models import Model, catalog, load_model
from refugia.library.result import RefugiaWarning, Result
from refugia.version import VERSION

__version__ = VERSION

__all__ = [
    "Client",
    "ComputationError",
    "InputError",
    "LimitError",
    "Model",
    "RefugiaError",
    "RefugiaWarning",
    "Result",
    "__version__",
    "analyze",
    "catalog",
    "load_model",
    "regime_map",
    "run",
    "run_study",
    "simulate",
    "sweep",
    "thresholds",
    "trajectories",
]
