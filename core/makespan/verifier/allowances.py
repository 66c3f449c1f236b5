"""How far a job may be off. Each allowance is the job's own, however it is cut or where it lies."""

import math
from collections import defaultdict
from collections.abc import Sequence
from heapq import nlargest

from makespan.model.changeovers import longest_changeover
from makespan.model.errors import VerificationError, quote
from makespan.model.instance import Instance
from makespan.model.limits import MAX_WINDOWS
from makespan.model.numbers import show
from makespan.model.schedule import Piece, Setup
from makespan.model.tolerances import WORK, resolution

Stretch = Piece | Setup

_ROUNDED_PIECES = 8  # errors of both signs cancel, so this covers far more pieces than that


def describe(stretch: Stretch) -> str:
    job, machine = quote(stretch.job), quote(stretch.machine)
    what = f"job {job} runs" if isinstance(stretch, Piece) else f"job {job} has its {stretch.kind}"
    return f"{what} on {machine} from {show(stretch.start)} to {show(stretch.end)}"


def horizon(instance: Instance) -> float:
    """A time that no schedule has reason to pass, even with each job on its slowest machine."""
    times = instance.times + instance.setup_times
    work = float(times.max(axis=1, where=times < math.inf, initial=0).sum())
    count, last, lengths = len(instance.jobs), float(instance.releases.max()), []
    for machine in instance.machines:
        windows = (*machine.unavailable[-1:], *machine.outages[-1:], *machine.overtime[-1:])
        last = max([last, *(up for _, up in windows)])
        length = work + count * longest_changeover(instance.changeovers_of(machine))
        if machine.repeat is not None:
            up = machine.repeat - sum(end - start for start, end in machine.unavailable)
            length = (length / max(up, WORK * machine.repeat) + count + 1) * machine.repeat
        lengths.append(length)
    length = max(lengths) + float(instance.links.lags.sum())
    last = max([last, *(pin.start or 0 for pin in instance.pins.values())])
    periods = [0.0]
    for resource in instance.resources:
        last = max([last, *(each.end for each in (*resource.unavailable, *resource.outages))])
        periods.append(resource.repeat or 0.0)
    return last + length + max(periods) * MAX_WINDOWS  # no schedule spans more of their windows


class Allowances:
    """Adds up the time in which each job is where it may not be.

    Cutting all of that time away must cost the job no more than the share `WORK` and the rounding
    of a few pieces. Beyond the instance's horizon, rounding is no excuse.
    """

    def __init__(self, instance: Instance, columns: dict[str, int]) -> None:
        self._instance, self._columns = instance, columns
        self._horizon = horizon(instance)
        self._running: dict[str, float] = {}
        self._used: dict[str, float] = defaultdict(float)

    def rounding(self, time: float) -> float:
        return resolution(min(abs(time), self._horizon))

    def check_work(self, pieces: Sequence[Piece], times: Sequence[float]) -> None:
        """The pieces of a job, with its whole time on the machine of each, must add up to it.

        A last piece where the job takes no time does whatever is left.
        """
        done = running = of_empty = 0.0
        roundings = []
        for piece, time in zip(pieces, times, strict=True):
            length = piece.end - piece.start
            if time == math.inf:
                raise VerificationError(f"{describe(piece)}, where it cannot run")
            if time == 0 and length > 0:
                raise VerificationError(f"{describe(piece)}, where it takes no time")
            if time:
                done += length / time
            else:
                is_last = piece is pieces[-1] and all(each.end <= piece.start for each in pieces)
                done = 1.0 if is_last and done < 1 else done + 1.0
            running += length
            if length:
                roundings.append(self.rounding(piece.end) / time)
            elif time:
                of_empty = max(of_empty, self.rounding(piece.end) / time)
        off = abs(done - 1) - WORK
        if off > 0 and off > of_empty + sum(nlargest(_ROUNDED_PIECES, roundings)):
            job, percent = quote(pieces[0].job), show(100 * done)
            raise VerificationError(f"the pieces of job {job} add up to {percent}% of its work")
        self._running[pieces[0].job] = running

    def covers(self, stretch: Stretch, time: float) -> bool:
        """Charge a job for this much time of a stretch, and tell whether it can bear that."""
        if time <= 0:
            return True
        instance, job = self._instance, stretch.job
        at = instance.rows[job], self._columns[stretch.machine]
        scale = min(instance.times.item(at), self._running[job]) + instance.setup_times.item(at)
        rounding = self.rounding(stretch.end)
        if time > WORK * scale + rounding:
            return False
        self._used[job] += time / (WORK * scale + _ROUNDED_PIECES * rounding)
        return self._used[job] <= 1
