"""The `Retry-After` header, which both the service's client and its notifier read."""

import math
import time
from contextlib import suppress
from email.utils import mktime_tz, parsedate_tz


def retry_after_seconds(header: str) -> float:
    """It holds seconds, or a date. Anything else asks for no wait."""
    seconds = 0.0
    with suppress(ValueError, OverflowError):
        date = parsedate_tz(header)
        seconds = float(header) if date is None else mktime_tz(date) - time.time()
    return max(seconds, 0.0) if math.isfinite(seconds) else 0.0
