"""The Celery application that runs queued jobs."""
