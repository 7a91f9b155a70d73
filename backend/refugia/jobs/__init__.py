"""Job kinds, and the life of a job from its request to its result."""
