"""The REST routes, one module for each subject."""

from refugia.web.routes import (
    account,
    admin,
    analysis,
    collections,
    comments,
    events,
    files,
    gallery,
    jobs,
    models,
    outputs,
    sessions,
    shares,
    status,
    studies,
    submissions,
)

ROUTERS = (
    status.router,
    models.router,
    files.router,
    analysis.router,
    submissions.router,
    jobs.router,
    events.router,
    outputs.router,
    studies.router,
    gallery.router,
    comments.router,
    collections.router,
    shares.router,
    sessions.router,
    account.router,
    admin.router,
)
