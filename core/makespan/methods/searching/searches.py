"""Starts the searches that the table of `support.py` chooses for an incumbent's problem."""

from collections.abc import Callable
from functools import cached_property, partial

from makespan.builders.greedy import deal
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.routing.cp_sat.search import prove_steps
from makespan.methods.routing.search import RoutingSearch
from makespan.methods.searching import threads
from makespan.methods.searching.beam.search import BeamSearch, fits_beam
from makespan.methods.searching.bounds.changeovers import ChangeoverBound
from makespan.methods.searching.bounds.lagrangian import Lagrangian
from makespan.methods.searching.bounds.subsets import Subsets
from makespan.methods.searching.cp_sat.search import search_cp_sat
from makespan.methods.searching.enumeration import Enumeration, is_quick_to_enumerate
from makespan.methods.searching.given_parts import dispatching
from makespan.methods.searching.local_search.search import LocalSearch
from makespan.methods.searching.round_robin import Guarded, Search, round_robin
from makespan.model import support
from makespan.model.arrays import Floats
from makespan.model.distribution import DistributionMatrix
from makespan.model.features import DISTRIBUTION
from makespan.model.schedule import Timetable


class Searches:
    """The searches that improve an incumbent from a `start`, which may miss deadlines."""

    def __init__(
        self, best: ScheduleIncumbent, start: Timetable, given: DistributionMatrix | None = None
    ) -> None:
        self.best, self.start, self.given = best, start, given
        self._features = best.features if given is None else best.features | DISTRIBUTION

    def has(self, row: support.Row) -> bool:
        return row.takes(self._features, self.best.instance)

    @cached_property
    def annealing(self) -> LocalSearch:
        return LocalSearch(self.best, self.start)

    @cached_property
    def subsets(self) -> Subsets:
        return Subsets(self.best, self.start, _exact_search)

    @cached_property
    def routing(self) -> RoutingSearch:
        return RoutingSearch(self.best)

    def take_turns(self) -> None:
        """Until the incumbent is done."""
        best = self.best
        shares = {row: row.share_for(best.instance) for row in _STARTS if self.has(row)}
        count = threads.thread_count(best)
        if count == 1 or best.done:
            round_robin(best, {each: shares[row] for row in shares for each in self._start(row)})
            return
        copies = [best.for_another_thread(number) for number in range(1, count)]
        owners = [self, *(Searches(each, self.start, self.given) for each in copies)]
        spare = next((row for row in reversed(shares) if row.repeats), None)
        workers = [
            threads.Worker(owner.best, owner._start, own, spare)
            for owner, own in zip(owners, threads.deal(shares, count), strict=True)
        ]
        threads.side_by_side(workers, sum(shares.values()))

    def _start(self, row: support.Row) -> list[Search]:
        if not self.best.done:
            with self.best.monitor.surviving(row.name):
                return [Guarded(row.name, search) for search in _STARTS[row](self)]
        return []


def _exact_search(best: ScheduleIncumbent) -> Search | None:
    if is_quick_to_enumerate(best):
        return Enumeration(best)
    is_taken = best.features <= support.CP_SAT.supports
    is_small = len(best.instance.jobs) <= support.CP_SAT.most_jobs
    return partial(search_cp_sat, best) if is_taken and is_small else None


def milp_search(best: ScheduleIncumbent, amounts: Floats | None = None) -> Search | None:
    if not best.suits(support.NO_SPLIT_MILP):
        return None
    from makespan.methods.searching.no_split import search  # PuLP and SciPy load slowly

    return search.milp_search(best, amounts)


def _assignment(of: Searches) -> list[Search]:
    from makespan.methods.searching.assignment.search import AssignmentSearch  # SciPy too

    return AssignmentSearch(of.best).searches()


def _beam(of: Searches) -> list[Search]:
    return [BeamSearch(of.best, of.start)] if fits_beam(of.best, of.start) else []


def _conflicts(of: Searches) -> list[Search]:
    return [Subsets(of.best, of.start, milp_search)] if of.best.solution is None else []


def _dispatching(of: Searches) -> list[Search]:
    assert of.given is not None
    return [dispatching(of.best, deal(of.given))]


def _milp(of: Searches) -> list[Search]:
    milp = milp_search(of.best, None if of.given is None else of.given.amounts)
    return [milp] if milp else []


# A row gives no search if its model turns out too large.
_STARTS: dict[support.Row, Callable[[Searches], list[Search]]] = {
    support.LOADS: _assignment,
    support.BEAM: _beam,
    support.ASSIGNMENT: _assignment,
    support.LAGRANGIAN: lambda of: [Lagrangian(of.best)],
    support.CHANGEOVER_BOUND: lambda of: [ChangeoverBound(of.best)],
    support.SUBSETS: lambda of: [of.subsets],
    support.CONFLICTS: _conflicts,
    support.ENUMERATION: lambda of: [Enumeration(of.best)],
    support.CP_SAT: lambda of: [partial(search_cp_sat, of.best)],
    support.DISPATCHING: _dispatching,
    support.NO_SPLIT_MILP: _milp,
    support.ANNEALING: lambda of: [of.annealing],
    support.STEP_CP_SAT: lambda of: [partial(prove_steps, of.best, of.routing.retimed)],
    support.STEP_ANNEALING: lambda of: [of.routing],
}
