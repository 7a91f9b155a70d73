"""Exponential integration of models with constant diffusion on a rectangle."""

from refugia.simulation.spectral.stepper import SpectralIntegrator

__all__ = ["SpectralIntegrator"]
