import gc

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

gc.set_threshold(10_000)


def pytest_collection_finish():
    """Spares the collector from looking through all that is imported, again and again."""
    gc.freeze()
