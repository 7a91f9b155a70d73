"""The vector compiler, transforms and threads. Nothing here knows an equation."""
