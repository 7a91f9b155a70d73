"""Equation text in, a model in general form out."""
