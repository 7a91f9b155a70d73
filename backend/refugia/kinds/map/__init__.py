"""The `map` kind."""
