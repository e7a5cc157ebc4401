"""The Celery app, installed as hubarc.worker."""
