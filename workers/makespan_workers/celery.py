"""The app for Celery's own tools, with the environment's settings: `celery -A makespan_workers`."""

from makespan_store.settings import Settings
from makespan_workers.worker import worker_app

app = worker_app(Settings.load())
