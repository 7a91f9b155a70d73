"""Linear and weakly nonlinear analysis of a model, from its equations alone."""

from refugia.analysis.bifurcation.results import BifurcationDiagram
from refugia.analysis.bifurcation.thresholds import find_thresholds
from refugia.analysis.family import compare_dispersions
from refugia.analysis.linear import Regime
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
    "Equilibrium",
    "PhasePortrait",
    "PointAnalysis",
    "Regime",
    "RegimeMap",
    "analyze",
    "compare_dispersions",
    "compute_map",
    "compute_trajectories",
    "find_thresholds",
]
