"""The `trajectory` kind."""
