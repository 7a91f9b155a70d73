"""The linear theory of a uniform equilibrium."""
