"""What a team's key can see and change, and how teams share the workers."""

import json
import re
from collections import Counter

import pytest

from makespan import InputError
from makespan_client import Client, ServiceError
from makespan_store import instances, keys, metrics, queue, routines, teams, views, workers
from makespan_store.access import Caller
from makespan_store.errors import ConflictError, NotFoundError, QueueFullError
from makespan_store.firing import fire_next_due
from makespan_store.paging import Paging
from makespan_store.submissions import NewRun
from tests.service import samples
from tests.service.servers import separate_roles
from tests.service.stack import PATIENCE, until
from tests.service.test_queue import LONG, finish, labels, submit

EVERY_NIGHT = {"name": "nightly", "cron": "@daily", "instances": ["*"]}


def as_team(database, team):
    keys.create(database, team, read_only=False, team=team)
    return database.for_caller(Caller(team, team))


@pytest.fixture
def two(database):
    return as_team(database, "a"), as_team(database, "b")


def drain(database, count):
    claimed = []
    for _ in range(count):
        lease = queue.claim(database, 1, LONG)
        finish(database, lease)
        claimed += labels(lease)
    return claimed


def test_teams_take_turns_before_their_batches_do(database, two):
    a, b = two
    for at in range(6):
        submit(a, f"a{at}-", 10)
    submit(b, "b", 3)
    assert drain(database, 7) == ["a0-0", "b0", "a1-0", "b1", "a2-0", "b2", "a3-0"]


def test_a_high_priority_orders_a_teams_own_runs_and_jumps_no_other(database, two):
    a, b = two
    submit(a, "usual", 1)
    submit(a, "urgent", 2, priority=1000)
    submit(b, "b", 2)
    submit(b, "idle", 1, priority=-1)
    submit(database, "operator", 1, priority=1)
    expected = ["operator0", "urgent0", "b0", "urgent1", "b1", "usual0", "idle0"]
    assert drain(database, 7) == expected


def test_long_solves_of_one_team_leave_another_its_share_of_the_solvers(database, two):
    a, b = two
    submit(a, "long", 5)
    submit(b, "short", 5)
    assert labels(queue.claim(database, 1, LONG)) == ["long0"]
    assert drain(database, 3) == ["short0", "short1", "short2"]


def test_a_cap_holds_for_submissions_retries_and_routines(database, two):
    a, b = two
    teams.set_cap(database, "a", 3)
    cancelled = submit(a, "old", 2)
    queue.cancel(a, "batch", cancelled)
    first = submit(a, "run", 3, key="k")
    instances.put(a, NewRun("shop", 1, 1, b"{}"))
    routines.create(a, EVERY_NIGHT)
    for past_the_cap in (
        lambda: submit(a, "more", 1),
        lambda: queue.retry(a, "batch", cancelled),
        lambda: routines.fire_now(a, "nightly"),
    ):
        with pytest.raises(QueueFullError, match="may have 3 queued at a time, and has 3"):
            past_the_cap()
    with pytest.raises(InputError, match="too many runs ever"):
        submit(a, "huge", 4)
    assert submit(a, "run", 3, key="k") == first
    submit(b, "free", 9)
    drain(database, 1)
    submit(a, "more", 1)
    assert [team["queued"] for team in teams.list_teams(database)] == [3, 9]


def test_names_and_idempotency_keys_are_a_teams_own(database, two):
    a, b = two
    for team in two:
        instances.put(team, NewRun("shop", 1, 1, team.caller.team.encode()))
        routines.create(team, EVERY_NIGHT)
    assert submit(a, "run", 1, key="k") != submit(b, "run", 2, key="k")
    with database.changing() as change:
        tomorrow = type(change)(change.connection, change.now + 86_400)
        assert [fire_next_due(tomorrow) for _ in range(3)] == [True, True, False]
    for team in two:
        (batch,) = routines.get(team, "nightly")["batches"]
        assert views.get_input(team, f"{batch}-0") == team.caller.team.encode()

    first = instances.list_instances(database, Paging(1))
    second = instances.list_instances(database, Paging(1, first["next"]))
    assert [page["items"][0]["team"] for page in (first, second)] == ["a", "b"]
    with pytest.raises(ConflictError, match="the teams 'a', 'b' each have"):
        instances.get(database, "shop")
    instances.delete(a, "shop")
    assert instances.get(database, "shop") == b"b"
    with pytest.raises(NotFoundError):
        instances.get(a, "shop")


def test_a_team_has_its_own_figures_and_sees_only_its_own_runs_on_the_workers(database, two):
    a, b = two
    submit(a, "a", 3)
    submit(b, "b", 1)
    drain(database, 2)
    workers.heartbeat(database, workers.Member("w", "worker", LONG))
    queue.claim(database, 1, LONG, "w")
    seen = [metrics.figures(each) for each in (a, b, database)]
    assert [each.outcomes["optimal"] for each in seen] == [1, 1, 2]
    assert [each.queued_by_team for each in seen] == [{"a": 1}, {}, {"a": 1}]
    assert [len(workers.list_workers(each)[0]["runs"]) for each in (a, b, database)] == [1, 0, 1]


def fill(client):
    """A run that succeeded and one that is being solved, and all else that a team can have."""
    client.put_instance("secret-shop", samples.tiny("secret-shop"))
    client.add_routine("secret-routine", "@yearly", ["secret-*"])
    client.run_routine("secret-routine")
    study = {"variants": [{"seed": 1}], "name": "secret-batch", "idempotency_key": "secret-key"}
    batch = client.submit([samples.tiny("secret-run")], **study).wait(PATIENCE)
    going = client.submit_one(**samples.slow("secret-solve"))
    until(lambda: going.refresh().checkpoint, "a checkpoint")
    return batch, going


def all_that_it_has(client):
    runs = [run.to_dict() | {"progress": None, "checkpoint": None} for run in client.runs()]
    return runs, list(client.routines()), list(client.instances())


def requests_with(api, ids):
    """A request to each route, with these ids or names wherever one can be given."""
    for template, operations in api["paths"].items():
        family = template.split("/")[2] if template.startswith("/v1/") else ""
        for method, operation in operations.items():
            parameters = {each["name"]: each for each in operation.get("parameters", ())}
            needed = [each for each in parameters.values() if each["required"]]
            query = {each["name"]: 0 for each in needed if each["in"] == "query"}
            values = {"other": ids["own"]}
            if "format" in parameters:
                values["format"] = parameters["format"]["schema"]["enum"][0]
            for target in ids[family] if "{" in template else [None]:
                named = values | dict.fromkeys(("id", "name", "key"), target)
                yield template, method, template.format(**named), query
                if "{other}" in template:
                    yield (
                        template,
                        method,
                        template.format(**named | {"id": ids["own"], "other": target}),
                        query,
                    )
            for name, family_of_filter in FILTERS.items():
                if name in parameters and parameters[name]["in"] == "query":
                    for value in ids[family_of_filter] if "{" not in template else ():
                        yield template, method, template, {name: value}


FILTERS = {"batch": "batches", "routine": "routines", "search": "runs", "name": "instances"}


def test_no_route_tells_a_team_anything_of_another_and_changes_are_logged(tmp_path):
    with separate_roles(tmp_path, None) as stack:
        secrets = {team: stack.create_key(name=f"key-{team}", team=team) for team in "ab"}
        stack.start("worker", "--concurrency", 2)
        api = stack.start_api()
        a, b = (Client(stack.url, secrets[team], retry_seconds=0) for team in "ab")
        as_a, as_b = ({"Authorization": f"Bearer {secrets[team]}"} for team in "ab")
        own = b.submit_one(samples.tiny()).wait(PATIENCE)
        batch, going = fill(a)
        before = all_that_it_has(a)
        real = {
            "runs": [f"{batch.id}-0", going.id],
            "batches": [batch.id],
            "instances": ["secret-shop"],
            "routines": ["secret-routine"],
            "submissions": ["secret-key"],
            "own": own.id,
        }
        unknown = {"runs": ["0123456789ab-0"] * 2, "batches": ["0123456789ab"], "own": own.id}
        unknown |= {family: ["nothing"] for family in ("instances", "routines", "submissions")}

        def ask(method, path, query):
            reply = stack.http.request(method, path, params=query, headers=as_b, json={})
            anonymous = re.sub(r"[0-9a-f]{12}(-0)?|secret-\w+|nothing", "X", reply.text)
            return reply, (reply.status_code, re.sub(r'"last_seen":"[^"]*"', "", anonymous))

        document = stack.http.get("/openapi.json", headers=as_b).json()
        walked = Counter()
        for (template, method, *theirs), (*_, path, query) in zip(
            requests_with(document, real), requests_with(document, unknown), strict=True
        ):
            reply, told = ask(method, *theirs)
            if "{" in template and method != "put":  # that would store an instance of its own
                assert reply.status_code == 404, (method, template)
            if template not in ("/readyz", "/metrics"):  # workers come and go
                assert told == ask(method, path, query)[1], (method, template)
            if reply.is_success:
                assert not re.search(f'secret|key-a|{batch.id}|{going.id}|"a"', reply.text)
            if method == "get" and "{other}" not in template and "{" in template:
                owners = stack.http.get(theirs[0], params=theirs[1], headers=as_a)
                assert owners.status_code in (200, 409), template
            walked[template, method] += 1
        assert len(walked) == sum(map(len, document["paths"].values())) > 40

        assert stack.http.get("/v1/runs?team=a", headers=as_b).status_code == 404
        with pytest.raises(InputError, match="previous: there is no run"):
            b.submit_one(samples.tiny(), previous=f"{batch.id}-0")
        b.put_instance("secret-shop", samples.tiny(size=9))
        assert all_that_it_has(a) == before

        operator = stack.create_key()
        assert len(list(Client(stack.url, operator).runs())) == len(before[0]) + 1
        assert Client(stack.url, operator, team="b").get_instance("secret-shop").times.min() == 18
        assert stack.command("team", "cap", "a", "1").returncode == 0
        a.submit_one(**samples.slow())
        until(lambda: len(list(a.runs(status="running"))) == 2, "both solvers to be busy")
        waiting = a.submit_one(samples.tiny())
        refusal = stack.http.post("/v1/runs", json={"instance": samples.tiny()}, headers=as_a)
        assert (refusal.status_code, refusal.headers["Retry-After"]) == (429, "5")
        with pytest.raises(ServiceError, match="may have 1 queued"):
            a.submit_one(samples.tiny())
        listed = json.loads(stack.command("team", "list", "--json").stdout)
        assert listed[0] == {"name": "a", "max_queued": 1, "queued": 1}

        waiting.cancel()
        going.stop().delete()
        batch.delete()
        a.edit_routine("secret-routine", priority=1)
        a.delete_instance("secret-shop")
        a.remove_routine("secret-routine")
        logged = {event["message"] for event in api.events() if event.get("key") == "key-a"}
        changes = {"cancelled", "stopped", "deleted", "routine edited", "routine deleted"}
        assert changes | {"instance deleted"} <= logged
