"""Solves a model on a lattice: options, automatic choices, integrators and observers."""
