"""The service's limits. Those on a single instance are in `makespan.model.limits`."""

MAX_BATCH = 1_000_000  # also the stride of run numbers, so changing it needs a migration
MAX_PRIORITY = 1_000_000  # in either direction
MAX_ATTEMPTS = 3
MAX_PATTERNS = 1_000  # instance names or globs in one routine
MAX_FILES = 1_000  # in one upload
MAX_STREAM_BYTES = 2 * 2**30  # a JSON Lines body; any other is held to the limit of one file
MAX_KEY_LENGTH = 255  # an idempotency key
MAX_WAIT_SECONDS = 300.0
MAX_PAGE = 1_000
MAX_STEPS = 10_000  # in one page of a trace
