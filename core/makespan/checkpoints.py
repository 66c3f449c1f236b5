"""The best result of a solve so far: handed to the caller now and then, and gone on from."""

import logging
import math
import threading
from collections.abc import Callable
from dataclasses import replace

from makespan.model.errors import InputError, VerificationError
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.options import Options
from makespan.model.outcome import Outcome
from makespan.model.result import Result
from makespan.model.rules import Rules
from makespan.model.schedule import Timetable
from makespan.model.tolerances import OPTIMAL_GAP
from makespan.summary import summarise
from makespan.verifier import verify

log = logging.getLogger(__name__)

_FIRST_SECONDS = 1.0  # a shorter solve makes no checkpoint
_PAUSE_SECONDS = 2.0
_PAUSE_PER_COST = 4  # so that checkpoints take at most a fifth of the time
_COST_PER_JOB = 1e-4  # seconds; a guess, until one has been made


class Checkpoints:
    """Searches offer each better schedule unread. Only the latest is made a result, when it is due.

    That happens as a search looks at its monitor, so it needs no thread.
    """

    def __init__(
        self,
        instance: Instance,
        options: Options,
        monitor: Monitor,
        save: Callable[[Result], None] | None,
        resume: Result | None,
    ) -> None:
        self._instance = self._planned = instance
        self._options, self._monitor, self._save = options, monitor, save
        self._best = resume
        self._least = math.inf
        self._offered: tuple[Instance, Callable[[], Outcome]] | None = None
        self._saving = threading.Lock()
        if resume is not None and resume.value is not None:
            _check_resumable(instance, options, resume)
            self._least = resume.value
            if options.effort is None:
                monitor.go_on_from(resume.seconds)
            monitor.report(value=resume.value)
        self._cost = _COST_PER_JOB * len(instance.jobs)
        self._due = monitor.caller.elapsed + max(_FIRST_SECONDS, _PAUSE_PER_COST * self._cost)

    def follow(self, planned: Instance, rules: Rules) -> Rules:
        """Offers are now schedules of `planned`. Returns the rules, with the best to go on from."""
        self._planned = planned
        # A solve that is to repeat exactly starts again from nothing.
        if self._best is None or not self._best.schedule or self._options.effort is not None:
            return rules
        setups = self._best.setups if planned.has_routing else None
        timetable = replace(Timetable.of(planned, self._best.schedule), setups=setups)
        return replace(rules, resumed=timetable)

    def offer(self, value: float, outcome: Callable[[], Outcome]) -> None:
        if value < self._least and self._save is not None:
            self._least, self._offered = value, (self._planned, outcome)

    def save_if_due(self) -> None:
        monitor = self._monitor
        if self._offered is None or monitor.caller.elapsed < self._due:
            return
        ends_first = self._cost > monitor.clock_remaining
        if ends_first or not self._saving.acquire(blocking=False):
            return
        try:
            started, offered, self._offered = monitor.caller.elapsed, self._offered, None
            if offered is not None:
                self._make(*offered)
            self._cost = monitor.caller.elapsed - started
            self._due = monitor.caller.elapsed + max(_PAUSE_SECONDS, _PAUSE_PER_COST * self._cost)
        finally:
            self._saving.release()

    def no_worse(self, result: Result) -> Result:
        """The solve's own result, unless a checkpoint beats the best that it had found."""
        best = self._best
        if best is None or best.value is None or result.status == "optimal":
            return result
        value = result.tradeoff.value if result.tradeoff else result.value
        span = (best.makespan or 0) - self._planned.earliest_release
        noise = OPTIMAL_GAP * self._options.goal.scale(best.value, span)
        if value is not None and value <= best.value + noise:
            return result
        ending = "proof" if best.status == "optimal" else result.stopped_by
        return replace(best, instance=result.instance, options=result.options, stopped_by=ending)

    def _make(self, planned: Instance, offered: Callable[[], Outcome]) -> None:
        outcome, options, monitor = offered(), self._options, self._monitor
        if options.distribution is not None:
            outcome = replace(outcome, certificate=None)  # it would speak of a narrowed instance
        result = summarise(self._instance, planned, options, outcome)
        try:
            verify(self._instance, result)
        except VerificationError as error:
            log.warning("A schedule is left out of the checkpoints: %s", error)
            return
        if self._save is not None and _value(result) < _value(self._best):
            self._best = replace(
                result, seconds=monitor.caller.elapsed, search=tuple(monitor.caller.search)
            )
            self._save(self._best)


def _value(result: Result | None) -> float:
    return math.inf if result is None or result.value is None else result.value


def _check_resumable(instance: Instance, options: Options, resume: Result) -> None:
    for name in ("objective", "preemption", "method"):
        saved, asked = getattr(resume, name), getattr(options, name)
        if saved != asked:
            raise InputError(f"has the {name} '{saved}', and this solve has '{asked}'", "resume")
    for name in ("max_preemptions", "distribution"):
        if resume.options.get(name) != options.stated().get(name):
            raise InputError(f"was solved with another {name}", "resume")
    try:
        verify(instance, resume)
    except VerificationError as error:
        raise InputError(f"is no result of this instance: {error}", "resume") from None
