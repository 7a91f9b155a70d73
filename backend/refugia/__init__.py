"""Turing analysis and fast simulation of reaction-diffusion models in ecology."""
