"""Limits on instances and options. They lie far above real use, and stop runaway input early."""

MAX_JOBS = 1_000_000
MAX_MACHINES = 10_000
MAX_CELLS = 20_000_000  # jobs times machines: the matrix of times takes 8 bytes a cell
MAX_MEMBERS = 100_000  # machines, counting each member of a pool
MAX_WINDOWS = 100_000  # downtime windows, over all machines; also of repeats, within a schedule
MAX_UNROLLED = 500_000  # the same, where machines with their own outages count apart
MAX_PAUSES = 2_000_000  # stops for downtime in a schedule; each makes a piece of about 1 KB
MAX_CHANGEOVERS = 10_000_000  # entries, over all matrices of changeover times
MAX_LINKS = 2_000_000  # entries of `after`, over all jobs
MAX_RESOURCES = 10_000
MAX_UNITS = 1_000_000_000  # of one resource
MAX_LABELS, MAX_LABEL_LENGTH = 100, 10_000  # of one job or order
MAX_WEIGHT = 1e12
MAX_WARNINGS, MAX_WARNING_LENGTH = 1000, 10_000
MAX_NAME_LENGTH = 500
MAX_TIME = 1e15  # whole numbers above this lose digits in a float
MIN_TIME = 1e-12  # the shortest processing time other than 0
MAX_TIME_LIMIT = 7 * 24 * 3600.0
MAX_THREADS = 64
