"""`makespan.solve`: check, run a method, put its outcome in words and figures, and verify."""

import dataclasses
import math
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import Any

from makespan.checkpoints import Checkpoints
from makespan.methods import choice, exact
from makespan.model import fields
from makespan.model.caller import Caller
from makespan.model.collecting import collection_paused
from makespan.model.cores import default_threads
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.options import Options
from makespan.model.replanning.remaining import remaining
from makespan.model.result import Progress, Result
from makespan.model.stopping import stall_for
from makespan.programs.blas import single_threaded_blas
from makespan.summary import summarise
from makespan.verifier import verify

_MANY_JOBS = 5000
_FEW_PAIRS = 200  # of a job and a machine; BLAS then starts no threads of its own
_BRIEF = 20  # seconds, in which a search leaves little garbage


def solve(
    instance: Instance | Mapping[str, Any],
    options: Options | Mapping[str, Any] | None = None,
    *,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
    checkpoint: Callable[[Result], None] | None = None,
    resume: Result | None = None,
    **settings: Any,
) -> Result:
    """Find the best schedule, with a bound on all others. The result has passed `verify`.

    Args:
        instance: The instance, or its JSON form.
        options: An `Options`, or its JSON form.
        progress: Hears of every better bound or schedule. All callbacks run on the calling thread.
        stop: The solve ends early, with the best so far, once this is true. So it does on Ctrl-C;
            a second Ctrl-C raises as usual.
        checkpoint: Is given the best result so far, verified, every few seconds while it improves.
        resume: A result of this instance and these options to go on from, such as a checkpoint. Its
            `seconds` count against the time limit, and the solve ends no worse.
        **settings: Fields of `Options`, which override `options`.

    Returns:
        The result. An infeasible instance is a status, and bad input raises `InputError`.

    >>> solve(Instance.from_matrix([[2, 2], [2, 2], [2, 2]]), time_limit=10).makespan
    3.0
    """
    if not isinstance(instance, Instance):
        instance = Instance.from_dict(instance)
    if not isinstance(options, Options):
        given = fields.mapping({} if options is None else options, "options")
        options = Options.from_dict({**given, **settings})
    elif settings:
        options = Options.from_dict(options.to_dict() | settings)
    threads = options.threads or default_threads()
    monitor = Monitor(options.most_seconds, progress, stop, effort=options.effort, threads=threads)
    caller = monitor.caller
    options.check(instance)
    options = options.for_instance(instance)
    options = dataclasses.replace(options, threads=threads, stall=stall_for(options, instance))
    checkpoints = None
    if checkpoint is not None or resume is not None:
        checkpoints = caller.keeper = Checkpoints(instance, options, monitor, checkpoint, resume)
    is_large = len(instance.jobs) > _MANY_JOBS
    blas = single_threaded_blas() if instance.times.size > _FEW_PAIRS else nullcontext()
    with blas, _ctrl_c_stops(caller), collection_paused(is_large and options.time_limit <= _BRIEF):
        left = remaining(instance, options.preemption)
        planned, outcome = choice.run(left, options, monitor, checkpoints)
        with collection_paused(is_large):
            result = summarise(instance, planned, options, outcome)
            verify(instance, result)
    if checkpoints is not None:
        result = checkpoints.no_worse(result)
    caller.close(result.lower_bound, result.value)
    warnings = (*result.warnings, *dict.fromkeys(caller.failures))
    return dataclasses.replace(
        result, seconds=caller.elapsed, search=tuple(caller.search), warnings=warnings
    )


def precompile() -> None:
    """Compile now what solves would compile on first use. It is quick if that has been done."""
    from makespan.methods.routing import search
    from makespan.methods.searching.assignment import breakout
    from makespan.methods.searching.beam import beam
    from makespan.methods.searching.bounds import lagrangian
    from makespan.methods.searching.local_search import run

    loads = run.load, breakout.load, beam.load, lagrangian.load
    for load in (*loads, exact.precompile, search.precompile):
        load(Monitor(math.inf))


@contextmanager
def _ctrl_c_stops(caller: Caller) -> Iterator[None]:
    """Turn the first Ctrl-C into a request to stop, unless the program has its own handler."""
    usual = signal.default_int_handler
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not usual:
        yield
        return

    def interrupt(_number: int, _frame: object) -> None:
        caller.interrupted = True
        signal.signal(signal.SIGINT, usual)

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
