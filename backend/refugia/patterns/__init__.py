"""What a simulated field looks like, and whether to believe it."""
