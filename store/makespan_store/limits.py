"""The service's limits. Those on a single instance are in `makespan.model.limits`."""

MAX_BATCH = 1_000_000  # also the stride of run numbers, so changing it needs a migration
MAX_PRIORITY = 1_000_000  # in either direction
MAX_ATTEMPTS = 3
MAX_VARIANTS = 100
MAX_PATTERNS = 1_000  # instance names or globs in one routine
MAX_FILES = 1_000  # in one upload
MAX_STREAM_BYTES = 2 * 2**30  # a JSON Lines body; any other is held to the limit of one file
MAX_KEY_LENGTH = 255  # an idempotency key
MAX_WAIT_SECONDS = 300.0
MAX_PAGE = 1_000
MAX_STEPS = 10_000  # in one page of a trace
MAX_PAGE_BYTES = 4 * 2**20  # of a trace or a list, unless its first item alone is larger
MAX_RESULT_BYTES = 500_000_000  # PostgreSQL sends a row as hexadecimal text of at most 1 GiB
MAX_URL_LENGTH = 2_000
ROWS_PER_CHANGE = 5_000  # more runs are cancelled, retried or deleted in several transactions
