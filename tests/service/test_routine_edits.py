"""Changing routines, the plans that they continue, and what is said of a firing that fell short."""

import json
import re
import uuid

import pytest

from makespan import InputError
from makespan_store import metrics, queue, routines, views
from tests.service import samples
from tests.service.loopback import receiver
from tests.service.stack import PATIENCE, until
from tests.service.test_queue import LONG, finish
from tests.service.test_routines import put

ROLLING = {"name": "rolling", "cron": "@yearly", "instances": ["shop"], "replan": True}


def fire(database, name="rolling", **how):
    """The id of the firing's run, once it has succeeded, and of the run that it continues."""
    batch = routines.fire_now(database, name, **how)["batch"]["id"]
    finish(database, queue.claim(database, 1, LONG))
    return f"{batch}-0", views.get_run(database, f"{batch}-0")["previous"]


def test_a_routine_plans_afresh_once_and_never_continues_a_deleted_ones_plan(database):
    put(database, "shop")
    routines.create(database, ROLLING)
    first, _ = fire(database)
    assert fire(database)[1] == first
    assert fire(database, afresh=True)[1] is None
    assert routines.edit(database, "rolling", {"afresh": True})["afresh"]
    fresh, previous = fire(database)
    assert (previous, fire(database)[1]) == (None, fresh)
    routines.remove(database, "rolling")
    routines.create(database, ROLLING)
    assert fire(database)[1] is None


def test_a_renamed_routine_keeps_its_history_and_takes_none_of_a_former_ones(database):
    put(database, "shop")
    for name in ("rolling", "former"):
        routines.create(database, ROLLING | {"name": name})
    own, _ = fire(database)
    fire(database, "former")
    with pytest.raises(InputError, match="there is already a routine 'former'"):
        routines.edit(database, "rolling", {"name": "former"})
    routines.remove(database, "former")
    assert routines.edit(database, "rolling", {"name": "former"})["batches"] == [own[:-2]]
    assert fire(database, "former")[1] == own


@pytest.fixture
def name(embedded_service):
    name = uuid.uuid4().hex
    yield name
    embedded_service.http.delete(f"/v1/routines/{name}")


def test_a_routine_is_edited_and_keeps_what_is_not_given(embedded_service, name):
    client = embedded_service.client
    client.put_instance(name, samples.tiny())
    client.add_routine(name, "0 0 1 1 *", [name], options={"seed": 3, "gap": 0.1}, priority=2)
    batch = client.run_routine(name)["batch"]["id"]
    flags = ("--cron", "0 6 1 7 *", "--timezone", "Asia/Tokyo", "--seed", "0", "--time-limit", "5")
    edited = embedded_service.command("routine", "edit", name, *flags, "--unset", "gap", "--json")
    routine = json.loads(edited.stdout)
    assert routine["next_at"].endswith("-06-30T21:00:00Z")
    assert (routine["options"], routine["priority"]) == ({"time_limit": 5}, 2)
    assert (routine["batches"], routine["instances"]) == ([batch], [name])
    assert client.edit_routine(name, priority=None)["priority"] == 0

    for changes, complaint in (
        ({"cron": "0 0 30 2 *"}, "cron: "),
        ({"instances": None}, "instances: is missing"),
        ({"replan": True, "options": {"method": "lp2"}}, "replan: .*'lp2' cannot honour"),
        ({"options": {"preemption": "none", "max_excess": 0.1}}, "only to a routine with `replan`"),
    ):
        with pytest.raises(InputError, match=complaint):
            client.edit_routine(name, **changes)
        with pytest.raises(InputError, match=complaint):
            client.add_routine("never", **{"cron": "@daily", "instances": ["*"]} | changes)
    assert client.routine(name)["cron"] == "0 6 1 7 *"
    removed = embedded_service.command("instance", "remove", name)
    assert re.search(f"these routines used it.*{name}", removed.stderr)


def test_a_file_with_earlier_dates_does_not_jam_a_continuing_routine(embedded_service, name):
    client, runs = embedded_service.client, []
    client.add_routine(name, "@yearly", [name], replan=True)
    for now in (100, 0, 2):
        client.put_instance(name, samples.tiny() | {"now": now})
        runs.append(client.run(f"{client.run_routine(name)['batch']['id']}-0").wait(PATIENCE))
    assert [run.result().makespan for run in runs] == [103, 4, 4]
    assert "last plan cannot be continued" in runs[1].result().warnings[0]
    assert (runs[2].previous, runs[2].instance().done["A"]) == (runs[1].id, 1)


def test_a_firing_that_falls_short_is_a_plain_success_nowhere(embedded_service, name):
    client, command = embedded_service.client, embedded_service.command

    def figures():
        with embedded_service.database() as database:
            found = metrics.figures(database)
        return found.outcomes["infeasible"], found.firings["partial"]

    before = figures()
    client.put_instance(name, samples.infeasible())
    with receiver() as hook:
        client.add_routine(name, "@yearly", [name], notify=hook.url)
        unplanned = client.batch(client.run_routine(name)["batch"]["id"]).wait(PATIENCE)
        client.put_instance(name, samples.tiny())
        assert client.edit_routine(name, instances=[name, "gone"])["unmatched"] == ["gone"]
        fired = command("routine", "run", name, "--json")
        partial = client.batch(json.loads(fired.stdout)["batch"]["id"]).wait(PATIENCE)
        until(lambda: len(hook.calls) == 2, "both notifications")
    sent = {call["data"]["id"]: call["data"] for call in hook.calls}
    assert sent[unplanned.id]["outcomes"]["infeasible"] == 1
    assert sent[partial.id]["left_out"] == "no instance matches 'gone'"
    assert [each["complete"] for each in (*sent.values(), *client.firings(name))] == [False] * 4
    assert [run.id for run in client.runs(name=name, outcome="infeasible")] == [f"{unplanned.id}-0"]
    assert figures() == (before[0] + 1, before[1] + 1)
    assert (fired.returncode, command("results", partial.id).returncode) == (1, 1)
    history = command("routine", "history", name).stdout
    assert re.search(r"incomplete .*'gone'\n.*incomplete .*\(1 infeasible\)", history)
