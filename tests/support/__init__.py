"""Real servers and small jobs, for the tests and the benchmarks."""
