"""Random kills, freezes and restarts of every part of the service, under a steady load.

    python -m benchmarks.fault_soak [--database sqlite|postgres] [--faults 200] [--seed 0]

Two workers, the API, beat, the broker and the database run as processes of their own. Two clients
keep submitting batches and single runs, and a routine fires; all ask for a notification, from a
receiver that fails one call in five. Some solves are long: a third client watches their best
results, and stops one now and then. At the end every run must have finished once, with the right
result and none worse than was shown, and every ending must have been notified. Otherwise the exit
status is 1.

SQLite has no process, so its faults are a lock that is held, and a disk that takes no writes.
"""

import argparse
import random
import resource
import signal
import sqlite3
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import Path

import httpx
import psutil
import sqlalchemy as sql

from makespan_client import Client, ServiceError
from makespan_store import metrics, tables
from makespan_workers.precompiling import precompile_once
from tests.service import samples
from tests.service.loopback import NOTIFY, receiver
from tests.service.servers import Postgres, separate_roles
from tests.service.stack import PATIENCE, kill_all

LEASE_SECONDS = 3
LONGEST_FAULT_SECONDS = 5  # so that some freezes outlast a lease
LONG_SOLVE_SECONDS = 12  # most then meet a fault
DRAIN_SECONDS = 900


def send_all(processes, number):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)


def freeze(processes, seconds):
    send_all(processes, signal.SIGSTOP)
    time.sleep(seconds)
    send_all(processes, signal.SIGCONT)


class RolePart:
    """A worker, beat or the API. It is only ever started again after a fault that ended it."""

    def __init__(self, stack, *command):
        self._start = partial(stack.start, *command)
        self.role = self._start()
        self.faults = {"kill": self.kill, "freeze": self.freeze, "restart": self.restart}
        if command[0] == "worker":
            self.faults["kill solver"] = lambda _: kill_all(self.role.solvers())

    def freeze(self, seconds):
        freeze(self.role.family(), seconds)

    def kill(self, _):
        self.role.kill()
        self.role = self._start()
        self.wait_until_up()

    def restart(self, _):
        self.role.process.terminate()
        self.role.process.wait(PATIENCE)
        self.kill(0)

    def wait_until_up(self):
        self.role.wait_for('"started"|"listening"')


def broker_faults(broker):
    def stop(number, seconds):
        broker.process.send_signal(number)
        broker.process.wait()
        time.sleep(seconds)
        broker.start()

    def fill(seconds):
        broker.connection.config_set("maxmemory", 1)
        time.sleep(seconds)
        broker.connection.config_set("maxmemory", 0)

    return {
        "kill": partial(stop, signal.SIGKILL),
        "restart": lambda _: stop(signal.SIGTERM, 0),
        "freeze": lambda seconds: freeze([psutil.Process(broker.process.pid)], seconds),
        "full": fill,
    }


def postgres_faults(server):
    def kill(seconds):
        family = server.family()
        kill_all(family)
        server.process.wait()
        psutil.wait_procs(family, timeout=seconds)
        server.start()

    def restart(_):
        server.process.send_signal(signal.SIGINT)
        server.process.wait(PATIENCE)
        server.start()

    def refuse_writes(seconds):
        with server.read_only():
            time.sleep(seconds)

    return {
        "kill": kill,
        "restart": restart,
        "freeze": lambda seconds: freeze(server.family(), seconds),
        "read-only": refuse_writes,
    }


def sqlite_faults(path, parts):
    def lock(seconds):
        with closing(sqlite3.connect(path, timeout=PATIENCE)) as connection:
            connection.execute("BEGIN IMMEDIATE")
            time.sleep(seconds)

    def fill_disk(seconds):
        processes = [part.role.process for part in parts if part.role.log.count("\n")]
        for size, pause in ((0, seconds), (resource.RLIM_INFINITY, 0)):
            for process in processes:
                with suppress(psutil.NoSuchProcess):
                    process.rlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
            time.sleep(pause)

    return {"locked": lock, "full disk": fill_disk}


def inject(targets, parts, count, pause, draw):
    """Faults of different parts overlap. A part gets its next one when it is over the last."""
    done, under_way = Counter(), {}
    with ThreadPoolExecutor(len(targets)) as threads:
        while done.total() < count:
            time.sleep(draw.uniform(0, 2 * pause))
            for name in [name for name, fault in under_way.items() if fault.done()]:
                under_way.pop(name).result()
            if free := [name for name in targets if name not in under_way]:
                name = draw.choice(free)
                if name in parts and parts[name].role.process.poll() is not None:
                    sys.exit(f"{name} ended by itself:\n{parts[name].role.log[-3000:]}")
                kind = draw.choice(list(targets[name]))
                seconds = draw.uniform(0.2, LONGEST_FAULT_SECONDS)
                under_way[name] = threads.submit(targets[name][kind], seconds)
                done[name.partition(" ")[0], kind] += 1
        for fault in under_way.values():
            fault.result()
    return done


def long_solve(draw):
    """A run's body whose value goes on improving."""
    jobs = [
        {"times": [draw.uniform(10, 99) for _ in range(8)], "due": draw.uniform(0, 400)}
        for _ in range(200)
    ]
    instance = {"name": "long", "machines": [f"M{k}" for k in range(8)], "jobs": jobs}
    options = {"preemption": "none", "objective": "tardiness", "time_limit": LONG_SOLVE_SECONDS}
    return {"instance": instance, "options": options}


def watch_until(stopping, url, draw):
    """Returns the values that `best` gave for each long solve, in order."""
    shown = defaultdict(list)
    with Client(url, retry_seconds=DRAIN_SECONDS) as client:
        while not stopping.wait(0.5):
            for run in client.runs(name="long"):
                if run.checkpoint and not run.finished_at:
                    shown[run.id].append(run.best().value)
                    if draw.random() < 0.03:
                        with suppress(ServiceError):  # it is not running, or the API just died
                            run.stop()
    return shown


def submit_until(stopping, url, hook, draw):
    """Returns what was acknowledged."""
    acknowledged = []
    with Client(url, retry_seconds=DRAIN_SECONDS) as client:
        while not stopping.wait(draw.uniform(0.2, 1)):
            if (chance := draw.random()) < 0.4:
                handle = client.submit(samples.tinies(draw.randint(1, 30)), notify=hook)
            elif chance < 0.75:
                handle = client.submit_one(samples.tiny("tiny-0"), notify=hook)
            elif chance < 0.85:
                handle = client.submit_one(**samples.slow(time_limit=1.5), notify=hook)
            else:
                handle = client.submit_one(**long_solve(draw), notify=hook)
            acknowledged.append(handle.id)
    return acknowledged


def drain(stack):
    deadline = time.monotonic() + DRAIN_SECONDS
    with stack.database() as database:
        while time.monotonic() < deadline:
            figures = metrics.figures(database)
            if figures.queued + figures.running + figures.notifications_pending == 0:
                break
            time.sleep(0.5)
        with database.reading() as connection:
            stored = connection.scalar(sql.select(sql.func.count()).select_from(tables.results))
    return figures, stored


def audit(stack, acknowledged, calls, shown):
    """The figures of the soak, and each check with whether it held."""
    figures, stored = drain(stack)
    runs, batches = list(stack.client.runs()), list(stack.client.batches())
    submissions = [*batches, *(run for run in runs if run.batch is None)]
    sent = [each.id for each in submissions if not getattr(each, "routine", None)]
    statuses = Counter(run.status for run in runs)
    tinies = [run for run in runs if run.summary and run.name.startswith("tiny-")]
    ids = {(call["data"]["id"], call["id"]) for call in calls}
    accepted = [call["data"]["id"] for call in calls if call.get("accepted")]
    watched = [run for run in runs if run.id in shown]
    histories = [[*shown[run.id], run.best().value] for run in watched]
    checks = {
        "each acknowledged submission is stored once": sorted(sent) == sorted(acknowledged),
        "every run has finished": all(run.finished_at for run in runs),
        "each finished once": +Counter(figures.ended) == statuses,
        "each success has one result": stored == statuses["succeeded"],
        "the results are right": all(r.summary["value"] == 3 * int(r.name[5:]) + 4 for r in tinies),
        "none ended worse than `best` had shown": bool(histories)
        and all(values == sorted(values, reverse=True) for values in histories),
        "only three lost attempts fail a run": all(
            run.attempts == 3 and "gave up" in run.error for run in runs if run.status == "failed"
        ),
        "each ending reached the receiver": set(accepted) == {each.id for each in submissions},
        "under one id, and signed": len(ids) == len(submissions)
        and all(c["signed"] for c in calls),
        "and shows as delivered": all(
            (each.notification or {}).get("status") == "delivered" for each in submissions
        ),
        "no role logged a crash": not any(role.crashes() for role in stack.roles),
    }
    counts = {
        "Runs": len(runs),
        "Succeeded": statuses["succeeded"],
        "Failed after three lost attempts": statuses["failed"],
        "Attempts lost": figures.attempts_lost,
        "Long solves watched": len(watched),
        "Of those, tried again": sum(run.attempts > 1 for run in watched),
        "Stopped": sum(run.stopped for run in watched),
        "Notifications delivered": len(set(accepted)),
        "Delivered again": len(accepted) - len(set(accepted)),
    }
    return counts, checks


def soak(name, arguments, folder):
    draw, flakiness = random.Random(arguments.seed), random.Random(arguments.seed)

    def answer(call):
        call["accepted"] = flakiness.random() > 0.2
        return 204 if call["accepted"] else 500

    with ExitStack() as exits:
        server = exits.enter_context(closing(Postgres())) if name == "postgres" else None
        settings = {"lease_seconds": LEASE_SECONDS, **NOTIFY}
        stack = exits.enter_context(
            separate_roles(folder, server and server.new_database(), forked=False, **settings)
        )
        hook = exits.enter_context(receiver(answer))
        stack.start_api().kill()  # to choose its port
        parts = {f"worker {k}": RolePart(stack, "worker", "--concurrency", 1) for k in (1, 2)}
        parts["beat"] = RolePart(stack, "beat")
        parts["api"] = RolePart(stack, "api", "--port", httpx.URL(stack.url).port)
        for part in parts.values():
            part.wait_until_up()
        stack.client.put_instance("tiny-2", samples.tiny(size=3))
        stack.client.add_routine("often", "*/5 * * * * *", ["*"], notify=hook.url)

        targets = {label: part.faults for label, part in parts.items()}
        targets["broker"] = broker_faults(stack.redis)
        path = stack.settings["data_dir"] / "makespan.db"
        targets["database"] = (
            postgres_faults(server) if server else sqlite_faults(path, parts.values())
        )
        stopping, began = threading.Event(), time.monotonic()
        with ThreadPoolExecutor() as threads:
            client = partial(threads.submit, submit_until, stopping, stack.url, hook.url)
            clients = [client(random.Random(draw.random())) for _ in range(2)]
            watcher = threads.submit(watch_until, stopping, stack.url, random.Random(draw.random()))
            try:
                faults = inject(targets, parts, arguments.faults, arguments.pause, draw)
            finally:
                stopping.set()
        stack.client.pause_routine("often")
        acknowledged = [each for client in clients for each in client.result()]
        counts, checks = audit(stack, acknowledged, hook.calls, watcher.result())
        checks["no role ended by itself"] = all(
            p.role.process.poll() is None for p in parts.values()
        )

    print(f"{name}: {faults.total()} faults in {time.monotonic() - began:.0f} s")
    print("  " + ", ".join(f"{' '.join(fault)} {count}" for fault, count in sorted(faults.items())))
    print("  " + ", ".join(f"{label}: {count:,.0f}" for label, count in counts.items()))
    for check, held in checks.items():
        print(f"  {'yes' if held else 'NO '}  {check}", flush=True)
    return all(checks.values())


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--database", choices=("sqlite", "postgres"), action="append")
    parser.add_argument("--faults", type=int, default=200)
    parser.add_argument("--pause", type=float, default=1.3, help="mean seconds between faults")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--logs", type=Path, help="keep the data and the logs in this new folder")
    arguments = parser.parse_args()
    precompile_once()
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.logs or Path(temporary)
        names = arguments.database or ("sqlite", "postgres")
        held = [soak(name, arguments, folder / name) for name in names]
    sys.exit(0 if all(held) else 1)


if __name__ == "__main__":
    main()
