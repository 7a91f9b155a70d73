"""The `thresholds` kind."""
