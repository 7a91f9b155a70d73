"""The `curves` kind."""
