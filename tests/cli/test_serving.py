"""`makespan serve` without a broker. Unlike the service's own tests, this one runs on Windows."""

import re
import subprocess
import sys
from contextlib import suppress

import httpx
import psutil
import pytest

from makespan_client import Client
from tests.service import samples
from tests.service.stack import PATIENCE, PLAIN_HTTP, environment, is_running, until

COMMAND = (sys.executable, "-m", "makespan_cli")


@pytest.mark.slow
def test_serve_needs_no_broker_survives_a_kill_of_its_worker_and_leaves_no_process(tmp_path):
    env = environment(data_dir=tmp_path, broker_url="none", lease_seconds=2, log_level="warning")

    def command(*arguments):
        done = subprocess.run([*COMMAND, *arguments], env=env, cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.decode().strip()

    key = command("key", "create", "planner")
    serving = [*COMMAND, "serve", "--port", "0", "--workers", "1"]
    with psutil.Popen(serving, env=env, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE) as serve:
        try:
            url = next(
                filter(None, (re.search(rb"http://[\d.:]+\d", line) for line in serve.stderr))
            )
            env |= {"MAKESPAN_URL": url[0].decode(), "MAKESPAN_API_KEY": key}
            use_and_disturb(env["MAKESPAN_URL"], key, command)
            family = serve.children(recursive=True)
        finally:
            with suppress(psutil.NoSuchProcess):
                serve.kill()
        until(lambda: not any(map(is_running, family)), "every process to end")
        assert len(family) >= 4
        assert b"Traceback" not in serve.stderr.read()


def use_and_disturb(url, key, command):
    with (
        Client(url, key) as client,
        httpx.Client(base_url=url, timeout=PATIENCE, **PLAIN_HTTP) as http,
    ):
        batch = client.submit(samples.tinies(400))
        (run, *_) = until(lambda: list(client.runs(status="running")), "a run to start", pause=0.01)
        psutil.Process(int(re.match(r"worker-(\d+)@", run.worker)[1])).kill()
        makespans = [each.result.makespan for each in batch.wait(PATIENCE).results()]
        assert makespans == [3 * at + 4 for at in range(400)]

        client.put_instance("shop", samples.tiny())
        command("routine", "add", "often", "*", "--cron", "* * * * * *")
        assert client.routine("often")["instances"] == ["*"]
        until(lambda: any(each["complete"] for each in client.firings("often")), "a firing")
        ready = until(lambda: (each := http.get("/readyz").json())["status"] == "ready" and each)
        assert (ready["broker"], ready["keys"]) == (None, True)
        assert "javascript" in http.get("/static/main.js").headers["Content-Type"]
