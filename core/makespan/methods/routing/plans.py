"""From a timetable to the search's list, and back."""

import math
from operator import attrgetter
from typing import Literal

import numpy as np

from makespan.compiling import records
from makespan.methods.routing.encoding import Encoding
from makespan.methods.routing.kernels import records as kinds
from makespan.methods.routing.kernels.records import LONGEST_CHAIN, NONE, Plan
from makespan.model.instance import Instance
from makespan.model.paths import after_links, heads
from makespan.model.schedule import Setup, Timetable

_KINDS: tuple[Literal["changeover", "setup"], ...] = ("changeover", "setup")
_MOST_CHANGED = 2  # jobs that one move gives another option


def new_plan(encoding: Encoding, seed: int) -> Plan:
    """With the fixed jobs in their places, and nothing else yet."""
    shop = encoding.shop
    jobs, members, points = len(shop.jobs), len(shop.members), encoding.points

    def numbers(*shape: int) -> np.ndarray:
        return np.zeros(shape, dtype=np.intp)

    plan = Plan(
        settings=records(kinds.Settings, 1),
        scores=records(kinds.Score, 2),
        order=numbers(jobs),
        positions=numbers(jobs),
        steps=records(kinds.Step, jobs),
        seats=numbers(len(shop.seats)),
        slacks=records(kinds.Slack, jobs),
        critical=numbers(jobs + 1),
        members=records(kinds.MemberState, members),
        ranks=numbers(members),
        profiles=records(kinds.Profile, len(shop.resources)),
        times=np.zeros(points),
        free=numbers(points),
        owners=numbers(points),
        cursors=shop.calendars[:-1].copy(),
        kept_order=numbers(jobs),
        kept_steps=records(kinds.Step, jobs),
        best_order=numbers(jobs),
        best_steps=records(kinds.Step, jobs),
        changed=numbers(_MOST_CHANGED, 3),
        chain=numbers(LONGEST_CHAIN + 2),
        marks=np.zeros(jobs, dtype=bool),
        dragged=numbers(jobs),
    )
    plan.settings["random"] = seed
    plan.settings["best_value"] = plan.settings["best_excess"] = math.inf
    plan.slacks["limit"] = shop.jobs["deadline"]
    plan.order[: shop.fixed] = encoding.fixed
    plan.steps["option"] = shop.jobs["first_option"]
    plan.steps["member"] = shop.options["first_member"][plan.steps["option"]]
    return plan


def follow(encoding: Encoding, plan: Plan, timetable: Timetable, instance: Instance) -> None:
    """Give the list a timetable's order, and its jobs their members there.

    A job that it lacks, or has on a machine that cannot run it, goes to its cheapest machine as
    soon as it is ready.
    """
    shop, count = encoding.shop, len(instance.jobs)
    options, pieces = shop.options, timetable.merged()
    jobs, firsts = np.unique(pieces.jobs, return_index=True)
    members, starts = np.full(count, NONE), heads(instance).copy()
    members[jobs], starts[jobs] = pieces.members[firsts], pieces.starts[firsts]
    wished = members[options["job"]]
    is_there = (wished != NONE) & (instance.machine_of_member[wished] == options["machine"])
    costs = np.where(is_there, -1, options["price"] * (options["setup"] + options["time"]))
    chosen = np.lexsort((costs, options["job"]))[shop.jobs["first_option"]]
    first, last = options["first_member"][chosen], options["last_member"][chosen]
    plan.steps["option"] = chosen
    plan.steps["member"] = np.where((first <= members) & (members < last), members, first)
    starts[jobs] -= options["setup"][chosen[jobs]]
    starts = after_links(
        instance, starts, (options["setup"] + options["time"])[chosen] * (members == NONE)
    )
    order = instance.topological_order
    order = order[np.argsort(starts[order], kind="stable")]
    plan.order[shop.fixed :] = order[~np.isin(order, encoding.fixed)]


def timetable_of(encoding: Encoding, plan: Plan, instance: Instance) -> Timetable:
    """The schedule of a plan whose whole list has just been timed."""
    shop, steps = encoding.shop, plan.steps.copy()
    options = shop.options[steps["option"]]
    plain = options["is_plain"]
    steps["changeover_end"][plain] = steps["start"][plain]
    free = np.where(steps["before"] == NONE, shop.opening, steps["end"][steps["before"]])
    steps["changeover_start"][plain] = np.maximum(steps["start"] - steps["changeover"], free)[plain]
    for key in ("setup_end", "work_start"):
        steps[key][plain] = (steps["start"] + options["setup"])[plain]
    rows: list[tuple[int, int, float, float]] = []
    setups: list[Setup] = []
    times = steps[["changeover_start", "changeover_end", "start", "setup_end", "work_start", "end"]]
    calendars = options[["setup_calendar", "work_calendar"]].tolist()
    by_job = list(zip(_members(encoding, plan), calendars, times.tolist(), strict=True))
    for job in plan.order.tolist():  # jobs of no length at one moment keep their turns
        members, (setup_calendar, work_calendar), moments = by_job[job]
        setup_line, name = encoding.lines[setup_calendar], instance.jobs[job]
        work = moments[4:]
        pieces = encoding.lines[work_calendar].up_within(*work) or [work]
        for member in members:
            rows += [(job, member, *piece) for piece in pieces]
            for kind, (start, end) in zip(_KINDS, (moments[:2], moments[2:4]), strict=True):
                for begin, stop in setup_line.up_within(start, end) if start < end else ():
                    setups.append(Setup(name, instance.members[member], begin, stop, kind))
    table = Timetable.from_rows(rows)
    placed = tuple(sorted(setups, key=attrgetter("start")))
    return Timetable(table.jobs, table.members, table.starts, table.ends, setups=placed)


def _members(encoding: Encoding, plan: Plan) -> list[list[int]]:
    shop = encoding.shop
    members: list[list[int]] = plan.steps["member"][:, None].tolist()
    widths = shop.jobs["last_seat"] - shop.jobs["first_seat"]
    options = shop.options[plan.steps["option"]]
    takes_no_room = options["first_member"] == options["last_member"]
    for job in np.flatnonzero((widths > 1) | takes_no_room).tolist():
        seats = slice(shop.jobs["first_seat"][job], shop.jobs["last_seat"][job])
        members[job] = plan.seats[seats].tolist()
        if takes_no_room[job]:
            pool = range(*shop.machines[["first_member", "last_member"]][options["machine"][job]])
            own = [member for member in shop.seats["member"][seats].tolist() if member in pool]
            members[job] = list(dict.fromkeys([*own, *pool]))[: widths[job]]
    return members
