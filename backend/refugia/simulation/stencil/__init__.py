"""Explicit integrators on fused kernels, for any model, habitat and boundary."""

from refugia.simulation.stencil.chebyshev import ChebyshevIntegrator
from refugia.simulation.stencil.euler import EulerIntegrator

__all__ = ["ChebyshevIntegrator", "EulerIntegrator"]
