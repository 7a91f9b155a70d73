"""Linear and weakly nonlinear analysis of a model, from its equations alone."""

from refugia.analysis.bifurcation.results import BifurcationDiagram
from refugia.analysis.bifurcation.thresholds import find_thresholds
from refugia.analysis.equilibria import Equilibria, find_equilibria
from refugia.analysis.family import compare_dispersions
from refugia.analysis.linear.linearisation import check_well_posed
from refugia.analysis.linear.regimes import Regime
from refugia.analysis.maps.regime_map import compute_map
from refugia.analysis.maps.results import Axis, RegimeMap
from refugia.analysis.point import analyze
from refugia.analysis.results import DispersionFamily, Domain, Equilibrium, PointAnalysis
from refugia.analysis.trajectories.portrait import compute_trajectories
from refugia.analysis.trajectories.results import PhasePortrait

__all__ = [
    "Axis",
    "BifurcationDiagram",
    "DispersionFamily",
    "Domain",
    "Equilibria",
    "Equilibrium",
    "PhasePortrait",
    "PointAnalysis",
    "Regime",
    "RegimeMap",
    "analyze",
    "check_well_posed",
    "compare_dispersions",
    "compute_map",
    "compute_trajectories",
    "find_equilibria",
    "find_thresholds",
]
