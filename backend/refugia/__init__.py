"""Turing analysis and fast simulation of reaction-diffusion models in ecology.

    >>> import refugia
    >>> run = refugia.simulate("bazykin-refuge", {"m": 0.2}, t_end=500, seed=1)
    >>> run.save("figure.pdf")

The names in `__all__` are public, and every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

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

if TYPE_CHECKING:
    from refugia.library import (
        Client,
        ComputationError,
        InputError,
        LimitError,
        Model,
        RefugiaError,
        RefugiaWarning,
        Result,
        __version__,
        analyze,
        catalog,
        load_model,
        regime_map,
        run,
        run_study,
        simulate,
        sweep,
        thresholds,
        trajectories,
    )
else:
    # The library takes a second to import, which `refugia --help` must not wait for.
    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'refugia' has no attribute '{name}'")
        return getattr(import_module("refugia.library"), name)

    def __dir__():
        return __all__
