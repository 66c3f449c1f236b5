"""Made the files of these folders. Run it with a release's packages as the PYTHONPATH.

    python -m tests.service.stored.record

It fills both databases through that release's own service, kills the service in the middle of a
solve, and saves a dump of each with the API's last replies. `client.zip` has that release's client,
with the part of its engine that the client imports.
"""

import json
import sqlite3
import subprocess
import tempfile
import zipfile
from contextlib import closing
from pathlib import Path

import makespan
import makespan_client
from makespan_client import Client
from makespan_store import keys
from makespan_store.tables import REVISION
from tests.paper_examples import EXAMPLES
from tests.service import samples
from tests.service.loopback import NOTIFY, receiver
from tests.service.servers import Postgres, separate_roles
from tests.service.stack import until

HERE = Path(__file__).parent / REVISION
UNPORTABLE = ("--", "\\", "SET transaction_timeout")


def fill(stack, hook):
    worker = stack.start("worker", "--concurrency", 1)
    stack.start_api()
    client = stack.client
    client.submit([samples.tiny("Übersee"), samples.infeasible()], name="ended").wait()
    client.submit_one(EXAMPLES["4"], method="lp2", builder="decrementing").wait()
    client.put_instance("shop", samples.tiny())
    client.put_instance("shop", samples.tiny(size=2))
    client.add_routine("nightly", "30 2 * * *", ["sh*"], timezone="Europe/Berlin", priority=2)
    client.add_routine("unsuited", "@yearly", ["shop"], options={"objective": "lateness"})
    for name in ("nightly", "unsuited"):
        client.batch(client.run_routine(name)["batch"]["id"]).wait()
    client.pause_routine("unsuited")
    if REVISION >= "0002":
        fill_notifications_and_plans(stack, hook)
    stack.mid_solve(time_limit=2)
    worker.kill()
    client.submit_one(samples.tiny("cancelled")).cancel()
    client.submit(samples.tinies(3), name="queued", idempotency_key="monday")
    if REVISION >= "0002":
        client.run_routine("rolling")
        client.submit(samples.tinies(1), name="last").cancel().delete()
    with stack.database() as database:
        secrets = {name: keys.create(database, name, read_only=False)["key"] for name in "ab"}
        keys.revoke(database, "b")
    return secrets


def fill_notifications_and_plans(stack, hook):
    client, beat = stack.client, stack.start("beat")
    for name in ("delivered", "pending"):
        batch = client.submit(samples.tinies(3), name=name, notify=f"{hook.url}/{name}")
        until(lambda batch=batch: (batch.refresh().notification or {}).get("attempts"))
    beat.kill()
    client.run(f"{batch.id}-1").delete()
    client.put_instance("plant", samples.tiny() | {"now": 0})
    client.add_routine("rolling", "@yearly", ["plant", "gone"], replan=True)
    client.batch(client.run_routine("rolling")["batch"]["id"]).wait()


def replies(stack, key):
    with Client(stack.url, key) as client:
        paths = ["/v1/runs", "/v1/batches", "/v1/instances", "/v1/instances/shop", "/v1/routines"]
        paths += [f"/v1/routines/{routine['name']}/firings" for routine in client.routines()]
        for run in client.runs():
            parts = ("", "/instance", *(("/result", "/trace") if run.summary else ()))
            paths += [f"/v1/runs/{run.id}{part}" for part in parts]
    headers = {"Authorization": f"Bearer {key}"}
    return {path: stack.http.get(path, headers=headers).json() for path in paths}


def answer(call):
    return 204 if call["path"] == "/delivered" else (503, {"Retry-After": "3600"})


def record(name, database_url, dump):
    with (
        tempfile.TemporaryDirectory() as folder,
        separate_roles(Path(folder), database_url, lease_seconds=2, **NOTIFY) as stack,
        receiver(answer) as hook,
    ):
        secrets = fill(stack, hook)
        saved = {"keys": secrets, "receiver": hook.url, "replies": replies(stack, secrets["a"])}
        (HERE / f"{name}.json").write_text(json.dumps(saved) + "\n")
        (HERE / f"{name}.sql").write_text(dump(stack))


def dump_sqlite(stack):
    with closing(sqlite3.connect(stack.settings["data_dir"] / "makespan.db")) as connection:
        return "\n".join(connection.iterdump()) + "\n"


def dump_postgres(server, url):
    command = [server._bin / "pg_dump", "--inserts", "--no-owner", url]
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    return "".join(f"{line}\n" for line in lines if line and not line.startswith(UNPORTABLE))


def pack_client():
    with zipfile.ZipFile(HERE / "client.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("makespan/__init__.py", "")
        for package, part in ((makespan, "model"), (makespan_client, "")):
            root = Path(package.__file__).parent
            for source in sorted((root / part).rglob("*.py")):
                archive.write(source, source.relative_to(root.parent))


if __name__ == "__main__":
    HERE.mkdir(exist_ok=True)
    pack_client()
    record("sqlite", None, dump_sqlite)
    with closing(Postgres()) as postgres:
        url = postgres.new_database()
        record("postgres", url, lambda _: dump_postgres(postgres, url))
