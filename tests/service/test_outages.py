"""Servers that answer but take no writes, full disks, and databases that come up late."""

import resource
import shutil
import socket
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing

import pytest

from makespan import InputError
from makespan_store.broker import Publisher, celery_app
from makespan_store.settings import Settings
from tests.service import samples
from tests.service.loopback import NOTIFY, behind_tls, certificate, receiver
from tests.service.servers import Redis, separate_roles
from tests.service.stack import COMMAND, PATIENCE, Role, Stack, environment, until
from tests.service.test_faults import assert_finished_once, assert_right_answers, start_all


def readiness(stack):
    return stack.http.get("/readyz").json()


def test_work_goes_on_while_the_broker_is_a_replica_or_full_and_the_checks_say_so(tmp_path):
    with separate_roles(tmp_path, None) as stack, socket.socket() as absent_primary:
        absent_primary.bind(("127.0.0.1", 0))
        workers = [start_all(stack), stack.start("worker", "--concurrency", 1)]
        until(lambda: readiness(stack)["workers"] == 2 and readiness(stack)["status"] == "ready")
        busy, broker = stack.mid_solve(), stack.redis.connection

        broker.replicaof(*absent_primary.getsockname())
        until(
            lambda: any("broker lost" in worker.log for worker in workers), "the idle one to hear"
        )
        assert readiness(stack) | {"status": "degraded", "broker": False} == readiness(stack)
        assert_right_answers(stack.client.submit(samples.tinies(5)))
        broker.replicaof("NO", "ONE")

        broker.config_set("maxmemory", 1)
        assert "maxmemory" in stack.command("check").stderr
        assert_right_answers(stack.client.submit(samples.tinies(5)))
        broker.config_set("maxmemory", 0)

        assert (busy.refresh().status, busy.attempts) == ("running", 1)
        busy.cancel()
        until(lambda: sum(c["cmd"] == "brpop" for c in broker.client_list()) == 2, "both to listen")
        assert readiness(stack)["status"] == "ready"
        assert all(role.process.poll() is None for role in stack.roles)
        assert not any(role.crashes() for role in stack.roles)


def test_a_read_only_postgresql_is_an_outage_and_notifications_outlast_beat(postgres, tmp_path):
    mended = threading.Event()
    with (
        separate_roles(tmp_path, postgres.new_database(), lease_seconds=2, **NOTIFY) as stack,
        receiver(lambda _: 204 if mended.is_set() else 503) as hook,
    ):
        worker = start_all(stack)
        notifying = stack.client.submit_one(samples.tiny(), notify=hook.url)
        until(lambda: hook.calls, "a first attempt")
        run = stack.mid_solve(time_limit=3)
        with postgres.read_only():
            until(lambda: stack.http.get("/readyz").status_code == 503, "the API to notice")
            reply = stack.http.post("/v1/runs", json={"instance": samples.tiny()})
            assert (reply.status_code, reply.headers["Retry-After"]) == (503, "1")
            until(lambda: len(worker.events("the database is unavailable")) > 12, "a lease to pass")
        assert (run.wait(PATIENCE).status, run.attempts) == ("succeeded", 1)
        assert all(role.process.poll() is None for role in stack.roles)
        assert not any(role.crashes() for role in stack.roles)

        stack.roles[1].process.terminate()
        assert stack.roles[1].process.wait(PATIENCE) == 0
        assert readiness(stack) | {"status": "degraded", "beats": 0} == readiness(stack)
        mended.set()
        stack.start("beat")
        until(lambda: notifying.refresh().notification["status"] == "delivered", "the delivery")
        assert len({call["id"] for call in hook.calls}) == 1
        assert_finished_once(stack, 2)


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's file sizes")
def test_a_result_is_kept_while_the_disk_is_full_for_longer_than_a_lease(tmp_path):
    with separate_roles(tmp_path, None, lease_seconds=1) as stack:
        start_all(stack)
        stack.roles[1].wait_for("started")
        run = stack.mid_solve(time_limit=2)

        def allow(size):
            for role in stack.roles:
                role.process.rlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

        allow(0)
        for body in ({"instance": samples.tiny()}, {"instance": "past the memory" * 100_000}):
            assert stack.http.post("/v1/runs", json=body).status_code == 503
        until(lambda: readiness(stack)["workers"] == 0, "the worker's heartbeats to lapse")
        allow(resource.RLIM_INFINITY)
        assert (run.wait(PATIENCE).status, run.attempts) == ("succeeded", 1)
        assert_finished_once(stack, 1)


def test_a_worker_solves_while_its_temporary_folder_is_full(tmp_path):
    (tmp_path / "full").mkdir()
    mount = 'mount -t tmpfs -o size=8k none "$TMPDIR" && exec "$@"'
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, "sh"]
    with separate_roles(tmp_path, None) as stack:
        env = environment(**stack.settings) | {"TMPDIR": str(tmp_path / "full")}
        if not shutil.which("unshare") or subprocess.run([*private, "true"], env=env).returncode:
            pytest.skip("this system gives a process no small file system of its own")
        command = [*private, *COMMAND, "worker", "--concurrency", "1"]
        stack.roles.append(worker := Role(command, env, tmp_path / "worker.log"))
        stack.start_api()
        assert_right_answers(stack.client.submit(samples.tinies(1)))
        inside = f"/proc/{worker.process.pid}/root{tmp_path}/full/filler"
        with pytest.raises(OSError, match="No space"), open(inside, "wb") as filler:  # noqa: PTH123
            filler.write(bytes(10_000))
        (solver,) = worker.solvers()
        solver.kill()
        assert_right_answers(stack.client.submit(samples.tinies(3)))


def test_roles_that_start_while_the_database_is_down_refuse_its_schema_once_it_is_up(tmp_path):
    url = f"sqlite:///{tmp_path}/late/test.db"
    with (
        closing(Redis()) as broker,
        closing(Stack(tmp_path, database_url=url, broker_url=broker.url)) as stack,
    ):
        start_all(stack)
        for role in stack.roles[:2]:
            role.wait_for("the database is unavailable")
        (tmp_path / "ready").mkdir()
        with closing(sqlite3.connect(tmp_path / "ready/test.db")) as newer:
            newer.execute("CREATE TABLE alembic_version AS SELECT '9999' AS version_num")
        (tmp_path / "ready").rename(tmp_path / "late")
        for role in stack.roles:
            assert role.process.wait(PATIENCE) == 1
            assert "error: the database has schema 9999" in role.log


def test_a_brokers_certificate_is_verified_unless_the_url_opts_out(tmp_path):
    right, other = (certificate(tmp_path, name) for name in ("IP:127.0.0.1", "IP:127.0.0.2"))

    def fault(pem, query=""):
        with behind_tls(broker.port, pem) as port:
            settings = Settings(tmp_path, broker_url=f"rediss://127.0.0.1:{port}/0{query}")
            return Publisher(celery_app(settings)).broker_fault()

    with closing(Redis()) as broker:
        assert "certificate verify failed" in fault(right)
        assert fault(right, f"?ssl_ca_certs={right}") is None
        assert "certificate verify failed" in fault(right, f"?ssl_ca_certs={other}")
        assert "mismatch" in fault(other, f"?ssl_ca_certs={other}")
        assert fault(other, "?ssl_cert_reqs=none") is None
        with pytest.raises(InputError, match="ssl_cert_reqs"):
            fault(right, "?ssl_cert_reqs=no")
