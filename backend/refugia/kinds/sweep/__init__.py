"""The `sweep` kind."""
