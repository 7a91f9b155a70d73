"""The `simulation` kind."""
