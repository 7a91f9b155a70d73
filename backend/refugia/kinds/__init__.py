"""One module for each kind of job: its request, its result and how to run it."""
