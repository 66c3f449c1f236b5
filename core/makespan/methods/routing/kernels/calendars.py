"""Up time, as `model/calendar.py` counts it."""

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.methods.routing.kernels.records import ALWAYS_UP, Numbers, Plan, Shop
from makespan.model.tolerances import NOISE, resolution

_RESOLUTION = resolution(1.0)
SLIVER = 1e-7  # of a piece of work; it does not start for less before downtime


@inlined_kernel
def rounding(time: float, length: float) -> float:
    return NOISE * length + _RESOLUTION * abs(time)


@inlined_kernel
def last_up_to(times: Numbers, first: int, last: int, time: float) -> int:
    """The position of the last of these sorted times that is not after `time`, or else `first`."""
    count = last - first
    while count > 1:
        half = count >> 1
        first = first + half if times[first + half] <= time else first
        count -= half
    return first


@inlined_kernel
def stretch_at(shop: Shop, plan: Plan, calendar: int, time: float) -> int:
    """The stretch that a time lies in, or else the next. Mostly it is the one asked for last."""
    at: int = plan.cursors[calendar]
    if not shop.ups[at] <= time < shop.downs[at]:
        last = shop.calendars[calendar + 1]
        at = last_up_to(shop.ups, shop.calendars[calendar], last, time)
        if time >= shop.downs[at] and at + 1 < last:
            at += 1
        plan.cursors[calendar] = at
    return at


@inlined_kernel
def fit(shop: Shop, plan: Plan, calendar: int, start: float, length: float) -> float:
    """The first moment from `start` on with `length` of up time unbroken."""
    at = stretch_at(shop, plan, calendar, start)
    start = max(start, shop.ups[at])
    while start + length - rounding(start + length, length) > shop.downs[at]:
        at += 1
        start = shop.ups[at]
    return start


@inlined_kernel
def finish(shop: Shop, plan: Plan, calendar: int, start: float, length: float) -> float:
    """When `length` is done, from a start at which the calendar is up."""
    at = stretch_at(shop, plan, calendar, start)
    overrun = rounding(start + length, length)
    while start + length - overrun > shop.downs[at]:
        length -= shop.downs[at] - start
        at += 1
        start = shop.ups[at]
    return float(min(start + length, shop.downs[at]))


@inner_kernel
def latest_start(shop: Shop, plan: Plan, calendar: int, end: float, length: float) -> float:
    """The last moment from which there is `length` of up time before `end`."""
    if calendar == ALWAYS_UP or length == 0:
        return end - length
    at = stretch_at(shop, plan, calendar, end)
    overrun = rounding(end, length)
    while end - length + overrun < shop.ups[at]:
        length -= max(end - shop.ups[at], 0.0)
        at -= 1
        end = shop.downs[at]
    return float(max(end - length, shop.ups[at]))


@inlined_kernel
def uptime(shop: Shop, plan: Plan, calendar: int, time: float) -> float:
    """The up time until then, from some fixed moment on."""
    if calendar == ALWAYS_UP:
        return time
    at = stretch_at(shop, plan, calendar, time)
    return float(max(time, shop.ups[at]) - shop.stopped[at])
