"""The REST routes. Every module here exposes a `router`, which is served under /api/v1."""
