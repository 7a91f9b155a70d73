"""The linear theory of a uniform equilibrium. Other packages import only these names."""

from refugia.analysis.linear.linearisation import Linearisation
from refugia.analysis.linear.regimes import PATTERNED, REGIMES, Dispersion, Regime, preference

__all__ = ["PATTERNED", "REGIMES", "Dispersion", "Linearisation", "Regime", "preference"]
