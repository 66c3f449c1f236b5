"""Starts real services, as processes of the `makespan` command on free loopback ports."""

import itertools
import json
import os
import re
import signal
import ssl
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager, suppress

import httpx
import psutil

from makespan_client import Client
from makespan_store import keys
from makespan_store.database import Database
from makespan_store.settings import Settings
from tests.service import samples
from tests.service.forking import Forked

PATIENCE = 300  # seconds; only a test that fails waits this long
COMMAND = (sys.executable, "-m", "makespan_cli")
# No proxy, and no time spent on reading the system's certificates.
PLAIN_HTTP = {"trust_env": False, "verify": ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)}


def until(condition, what="the condition", pause=0.05):
    """Wait for a true value, and return it."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
    return value


def environment(**settings):
    inherited = {key: item for key, item in os.environ.items() if not key.startswith("MAKESPAN_")}
    settings = {"raise_failures": 1} | settings
    return inherited | {f"MAKESPAN_{key.upper()}": str(item) for key, item in settings.items()}


def run_command(*arguments, cwd=None, **settings):
    arguments = list(map(str, arguments))
    with tempfile.NamedTemporaryFile("r") as out, tempfile.NamedTemporaryFile("r") as err:
        process = Forked(arguments, environment(**settings), out.name, err.name, cwd)
        try:
            status = process.wait(PATIENCE)
        finally:
            kill_all([process])
        return subprocess.CompletedProcess(arguments, status, out.read(), err.read())


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def kill_all(processes):
    """Freeze them first, so that none reacts to the death of another."""
    for number in (signal.SIGSTOP, signal.SIGKILL):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)


class Role:
    """A process that writes to a log file. Only a `makespan` command can be `forked`."""

    def __init__(self, command, env, log_path, *, forked=False):
        self.log_path = log_path
        with log_path.open("w") as log:
            if forked:
                self.process = Forked(command[len(COMMAND) :], env, log_path, log_path)
            else:
                self.process = psutil.Popen(
                    command, env=env, stdin=subprocess.DEVNULL, stdout=log, stderr=log
                )

    @property
    def log(self):
        return self.log_path.read_text()

    def events(self, message=""):
        lines = [line for line in self.log.split("\n")[:-1] if line.startswith("{")]
        return [event for event in map(json.loads, lines) if event["message"].startswith(message)]

    def crashes(self):
        """The tracebacks in its log, but for kombu's warnings that it will try the broker again."""
        lines = self.log.splitlines()
        return [line for line in lines if "Traceback" in line and "will retry" not in line]

    def wait_for(self, pattern):
        def found():
            assert self.process.poll() is None, self.log
            return re.search(pattern, self.log)

        return until(found, pattern)

    def family(self):
        with suppress(psutil.NoSuchProcess):
            return [self.process, *self.process.children(recursive=True)]
        return []

    def descendants(self, word):
        """The descendants that have this word in their command."""
        found = []
        for process in self.family()[1:]:
            with suppress(psutil.Error):
                found += [process] if word in process.cmdline() else []
        return found

    def solvers(self):
        return self.descendants("makespan_workers.solver_process")

    def kill(self):
        kill_all(self.family())
        self.process.wait(PATIENCE)


class Stack:
    """The processes of one service, with clients for its API.

    Benchmarks turn `forked` off, so that their roles start and take memory as a user's do.
    """

    def __init__(self, folder, *, forked=True, **settings):
        folder.mkdir(parents=True, exist_ok=True)
        self._forked = forked
        self.folder = folder
        self.settings = {"data_dir": folder / "data", **settings}
        self.roles = []
        self._numbers = itertools.count()
        self.url = self.http = self.client = None

    def start(self, *arguments, **settings):
        log_path = self.folder / f"{next(self._numbers)}-{arguments[0]}.log"
        env = environment(**self.settings | settings)
        role = Role([*COMMAND, *map(str, arguments)], env, log_path, forked=self._forked)
        self.roles.append(role)
        return role

    def start_api(self, role="api", *arguments, **settings):
        """Start `api` or `serve`, on the port of the one before if there was one."""
        port = httpx.URL(self.url).port if self.url else 0
        started = self.start(role, "--port", port, *arguments, **settings)
        port = started.wait_for(r'"port": (\d+)')[1]
        if self.url is None:
            self.url = f"http://127.0.0.1:{port}"
            self.http = httpx.Client(base_url=self.url, timeout=PATIENCE, **PLAIN_HTTP)
            self.client = Client(self.url, retry_seconds=PATIENCE)
        return started

    def command(self, *arguments, **settings):
        return run_command(*arguments, cwd=self.folder, url=self.url, **self.settings | settings)

    def mid_solve(self, time_limit=600):
        """Submit a slow run, and return it once a solver is working on it."""
        run = self.client.submit_one(**samples.slow(time_limit=time_limit))
        until(lambda: run.refresh().progress, "the solve to start")
        return run

    def database(self):
        return closing(
            Database(Settings(self.settings["data_dir"], self.settings.get("database_url")))
        )

    def create_key(self, read_only=False, name=None, team=None):
        with self.database() as database:
            return keys.create(database, name, read_only=read_only, team=team)["key"]

    def close(self):
        if self.url:
            self.http.close()
            self.client.close()
        for role in self.roles:
            if "serve" in role.process.args and role.process.poll() is None:
                role.process.terminate()  # lets it remove its temporary folder
                role.process.wait(PATIENCE)
            role.kill()


@contextmanager
def embedded(folder, workers=2, **settings):
    """`makespan serve`, with its data under `folder`."""
    with closing(Stack(folder, **settings)) as stack:
        stack.start_api("serve", "--workers", workers)
        yield stack
