"""The processes that do the work: Celery workers, their solvers, beat, and the embedded set-up."""
