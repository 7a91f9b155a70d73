"""What is observed during a run, and what is reported about it."""
