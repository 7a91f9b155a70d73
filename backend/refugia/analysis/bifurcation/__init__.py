"""Branches of equilibria along one parameter, their thresholds, and what is born there."""
