"""The search: a relaxation gives bounds and plans, drafts give schedules, and the two meet."""

import math
import os
import time
from collections.abc import Callable

import numpy as np

from makespan.builders.timing.realise import Draft, draft_amounts, drafts
from makespan.methods.exact import first_guess
from makespan.methods.exact.overloads import overloaded_windows
from makespan.methods.exact.refinement import refine, refine_broadly
from makespan.model.arrays import Bools, Floats
from makespan.model.watch import Watch
from makespan.programs.intervals.bounds import SHORTFALL, Bound, best_bound, single_job_bound
from makespan.programs.intervals.layout import Frame, Layout
from makespan.programs.intervals.problem import Problem
from makespan.programs.intervals.solving import NOISE, Plan, Solver

WHOLE_UP_TO = 600
ALL_PAIRS_UP_TO = 200
DEBUG = bool(os.environ.get("MSDEBUG"))


class Search:
    def __init__(
        self,
        problem: Problem,
        watch: Watch,
        gap: float,
        floor: float,
        report: Callable[[float, float], None],
    ) -> None:
        self.problem, self.watch, self.gap, self.report = (
            problem,
            watch,
            max(0.9 * gap, 3 * NOISE),
            report,
        )
        bound = single_job_bound(problem)
        self.proof, self.floor = bound.proof, floor
        self.target = max(bound.target, floor)
        self.best: Draft | None = None

    @property
    def infeasible(self) -> bool:
        return self.target == math.inf

    @property
    def closed(self) -> bool:
        if self.best is None:
            return self.infeasible
        span = self.best.makespan - self.problem.first_release
        return self.best.value - max(self.proof.value, self.floor) <= self.gap * span

    def raise_bound(self, bound: Bound | None) -> None:
        if bound is not None and (bound.proof.value > self.proof.value or bound.target == math.inf):
            if bound.target == math.inf and self.best is not None:
                return
            self.proof, self.target = bound.proof, max(self.target, bound.target)
            if not self.infeasible:
                self.report(self.proof.value, math.inf)

    def offer(self, draft: Draft) -> None:
        if draft.value < (self.best.value if self.best else math.inf):
            self.best = draft
            self.report(self.proof.value, draft.value)

    def guess(self, weights: Floats) -> Bools:
        problem = self.problem
        if problem.given:
            jobs, machines = np.nonzero(problem.eligible)
        else:
            machines = first_guess.assign_backwards(problem, weights, self.target)
            jobs = np.arange(len(machines))
        self.offer(
            draft_amounts(problem, jobs, machines, problem.times[jobs, machines], self.target)
        )
        pairs = np.zeros(problem.times.shape, dtype=bool)
        pairs[jobs, machines] = True
        return pairs

    def run(self, whole: bool) -> None:
        problem = self.problem
        if self.infeasible:
            return
        job_count, machine_count = problem.times.shape
        size = (
            int(problem.eligible.sum())
            * (job_count * (1 if problem.open_ended else 2) + len(problem.calendar.edges))
            // 2
        )
        weights = np.ones(machine_count)
        small = size <= WHOLE_UP_TO
        if not small:
            proof = first_guess.backlog_proof(problem, weights)
            self.raise_bound(Bound(proof, proof.value))
        pairs = self.guess(weights)
        if self.closed and not whole:
            return
        if whole or small:
            layout = Layout.whole(problem)
        else:
            if problem.given or problem.times.size <= ALL_PAIRS_UP_TO:
                pairs = problem.eligible
            else:
                weights = first_guess.machine_weights(problem, self.watch)
                proof = first_guess.backlog_proof(problem, weights)
                self.raise_bound(Bound(proof, proof.value))
                pairs = self.guess(weights)
                if self.closed:
                    return
                pairs |= first_guess.cheap_pairs(
                    problem, weights, job_count // 4 + 10 * machine_count
                )
            layout = Layout.coarse(problem, pairs)
            layout.grid[job_count] = problem.open_ended
            first, last = int(problem.releases.argmin()), int(problem.ends(self.target).argmax())
            layout.windows = np.column_stack(
                (
                    np.arange(machine_count),
                    np.full(machine_count, first),
                    np.full(machine_count, job_count + last),
                )
            )
        self.loop(layout)

    def loop(self, layout: Layout) -> None:
        problem, solver = self.problem, Solver()
        rounds = 0
        drafted = 0.0
        while not self.watch.expired:
            rounds += 1
            t0 = time.perf_counter()
            frame = Frame(problem, layout, self.target)
            w = layout.windows
            layout.windows = w[frame.ranks[w[:, 1]] < frame.ranks[w[:, 2]]]
            plan = solver.solve(frame, self.watch)
            if plan is None:
                return
            t1 = time.perf_counter()
            added = 0
            if plan.prices is not None:
                guess = frame.value + plan.slack * frame.span
                self.raise_bound(best_bound(plan.prices, frame.value, guess))
                if self.infeasible or (self.closed and not layout.is_cut_everywhere):
                    return
                added = self.add_pairs(plan)
            windows = layout.windows[:0] if layout.is_cut_everywhere else overloaded_windows(plan)
            t2 = time.perf_counter()
            settled = not added and not len(windows)
            moved = self.target > plan.value + NOISE * frame.span
            draft = None
            if settled or drafted < 0.15 * self.watch.elapsed - 0.01:
                for draft in drafts(plan):
                    met = draft.value <= plan.value + 3 * NOISE * frame.span
                    if (
                        met
                        and layout.is_cut_everywhere
                        and self.best
                        and draft.value <= self.best.value + 3 * NOISE * frame.span
                    ):
                        self.best = None
                    self.offer(draft)
                    if met:
                        break
                drafted += time.perf_counter() - t2
            if DEBUG:
                print(
                    f"{rounds:3} t={self.watch.elapsed:.3f} lp={t1 - t0:.3f} sep={t2 - t1:.3f} dr={time.perf_counter() - t2:.3f} lb={self.proof.value:.6f} plan={plan.value:.6f} sl={plan.slack:.1e} draft={draft.value if draft else 0:.6f} best={self.best.value if self.best else 0:.6f} pairs={layout.pairs.sum()}+{added} win={len(layout.windows)}+{len(windows)} segs={len(frame.jobs)} grid={layout.grid.sum()} zoned={(layout.zone_ends > -np.inf).sum()} rows={solver._highs.getNumRow()} nz={solver._highs.getNumNz()} it={solver.its}"
                )
            if self.closed:
                return
            layout.windows = np.concatenate((layout.windows, windows))
            if settled and not moved:
                assert draft is not None
                if not self.cut_finer(plan, draft):
                    return

    def cut_finer(self, plan: Plan, draft: Draft) -> bool:
        frame, layout = plan.frame, plan.frame.layout

        def changed() -> bool:
            new = Frame(self.problem, layout, frame.value)
            return len(new.jobs) > len(frame.jobs) or new.atomic.sum() > frame.atomic.sum()

        refine(plan, draft)
        if changed():
            return True
        refine_broadly(plan)
        if DEBUG:
            print("broad")
        if changed():
            return True
        if layout.is_cut_everywhere:
            return False
        if DEBUG:
            print("everywhere")
        layout.cut_everywhere()
        return True

    def add_pairs(self, plan: Plan) -> int:
        layout = plan.frame.layout
        if layout.pairs is self.problem.eligible or plan.prices is None:
            return 0
        gains = np.where(layout.pairs, 0, plan.prices.gains())
        machines = gains.argmax(axis=1)
        jobs = np.flatnonzero(gains.max(axis=1) > NOISE)
        layout.pairs[jobs, machines[jobs]] = True
        return len(jobs)
