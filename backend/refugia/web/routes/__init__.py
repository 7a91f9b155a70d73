"""The REST routes, one module for each subject."""

from importlib import import_module

_SUBJECTS = (
    "status",
    "models",
    "files",
    "analysis",
    "submissions",
    "jobs",
    "events",
    "outputs",
    "studies",
    "gallery",
    "comments",
    "collections",
    "shares",
    "sessions",
    "account",
    "admin",
)

ROUTERS = [import_module(f"{__name__}.{subject}").router for subject in _SUBJECTS]
