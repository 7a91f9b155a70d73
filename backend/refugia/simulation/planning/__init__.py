"""The choices that a request leaves open, and what a run will cost."""
