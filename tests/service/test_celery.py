"""Celery's own commands, events and remote control, on a worker that `celery` started."""

import ast
import json
import subprocess
import sys
from contextlib import contextmanager, suppress

import pytest

from makespan_store.broker import celery_app
from makespan_store.settings import Settings
from tests.service import samples
from tests.service.servers import separate_roles
from tests.service.stack import PATIENCE, Role, environment, until

CELERY = (sys.executable, "-m", "celery", "-A", "makespan_workers")
NAME = "press@test"


@contextmanager
def listening_to(app):
    """A function that gives the events so far."""
    events = []
    with app.connection() as connection:
        monitor = app.events.Receiver(connection, handlers={"*": events.append})
        with monitor.consumer_context(wakeup=False) as (listening, _, _):

            def heard():
                with suppress(TimeoutError):
                    listening.drain_events(timeout=0.05)
                return events

            until(heard, "a heartbeat")
            yield heard


def test_celerys_tools_start_watch_steer_and_stop_a_worker(tmp_path):
    with separate_roles(tmp_path, None) as stack:
        env = environment(**stack.settings)
        command = [*CELERY, "worker", "--concurrency", "1", "--hostname", NAME]
        stack.roles.append(worker := Role(command, env, tmp_path / "worker.log"))
        stack.start_api()
        app = celery_app(Settings(tmp_path, broker_url=stack.settings["broker_url"]))
        until(lambda: app.control.ping([NAME]), "the worker")

        with listening_to(app) as heard:

            def solved():
                ended = [each for each in heard() if each["type"] == "task-succeeded"]
                return [ast.literal_eval(each["result"])["solved"] for each in ended]

            batch = stack.client.submit(samples.tinies(60))
            until(lambda: sum(map(len, solved())) == 60, "the tasks' results", pause=0)
            chunks, events = [chunk for chunk in solved() if chunk], heard()
        assert 1 < len(chunks) < 60
        assert sorted(sum(chunks, [])) == sorted(f"{batch.id}-{at}" for at in range(60))  # noqa: RUF017
        received = {
            each["uuid"]: each["name"] for each in events if each["type"] == "task-received"
        }
        assert {received[e["uuid"]] for e in events if "result" in e} == {"makespan.solve_chunk"}

        run = stack.mid_solve()
        asking = [*CELERY, "inspect", "active", "--json", "--destination", NAME, "--timeout", "100"]
        answer = subprocess.run(asking, env=env, capture_output=True, timeout=PATIENCE, check=True)
        (task,) = json.loads(answer.stdout)[NAME]
        assert (task["runs"], run.worker) == ([run.id], NAME)
        with listening_to(app) as heard:
            app.control.terminate(task["id"])
            assert run.wait(PATIENCE).status == "cancelled"
            following = stack.client.submit_one(samples.tiny())
            until(lambda: following.id in str(heard()), "a later task's result", pause=0)
            ends = [each["type"] for each in heard() if each.get("uuid") == task["id"]]
        assert ends[-1:] == ["task-revoked"]
        assert "task-succeeded" not in ends
        until(lambda: app.control.inspect([NAME], PATIENCE).active() == {NAME: []}, "its end")

        steering = {"reply": True, "destination": [NAME], "timeout": PATIENCE}
        app.control.cancel_consumer("makespan", **steering)
        held_up = stack.client.submit_one(samples.tiny())
        with pytest.raises(TimeoutError):
            held_up.wait(1.5)  # longer than the worker's interval between looks at the database
        app.control.add_consumer("makespan", **steering)
        assert held_up.wait(PATIENCE).status == "succeeded"

        run = stack.mid_solve()
        app.control.shutdown()
        assert worker.process.wait(PATIENCE) == 0
        assert (run.refresh().status, run.attempts, run.worker) == ("queued", 0, None)
        assert stack.client.workers(lost=True) == []
        assert "Traceback" not in worker.log
