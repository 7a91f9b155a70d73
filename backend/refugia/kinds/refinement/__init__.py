"""The `refinement` kind."""
