"""Runs the `makespan` command in a fork of a process that has already imported the service.

The tests start hundreds of roles and commands, and most of each start is imports. A fork is still a
process of its own, which parses its arguments, takes signals and exits as any other does. The tests
of `serve`, of the compose file and of the manual cover the start from nothing.
"""

import atexit
import gc
import json
import os
import runpy
import subprocess
import sys
import threading
import time
from functools import cache
from importlib import import_module

import psutil

_IMPORTED = (
    *("makespan_cli.commands.service", "makespan_cli.commands.operating", "makespan_cli.main"),
    *("makespan_client", "httpcore", "makespan_api.app", "makespan_workers.beat"),
    *("makespan_workers.embedded", "makespan_workers.worker", "celery.apps.worker"),
    *("kombu.transport.redis", "psycopg", "sqlalchemy.dialects.sqlite"),
    *("sqlalchemy.dialects.postgresql", "celery.worker.consumer", "celery.concurrency.thread"),
)
_turn = threading.Lock()


class Forked(psutil.Process):
    """Has the `args`, `poll` and `wait` of a `subprocess.Popen`. Its output goes to two paths."""

    def __init__(self, arguments, env, stdout, stderr, cwd=None):
        self.args = arguments
        self.returncode = None
        super().__init__(_ask("start", arguments, env, *map(str, (stdout, stderr, cwd or "."))))

    def poll(self):
        if self.returncode is None:
            self.returncode = _ask("poll", self.pid)
        return self.returncode

    def wait(self, timeout):
        deadline = time.monotonic() + timeout
        while self.poll() is None:
            if time.monotonic() > deadline:
                raise subprocess.TimeoutExpired(self.args, timeout)
            time.sleep(0.02)
        return self.returncode


@cache
def _server():
    """It ends when its input is closed."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    server = subprocess.Popen([sys.executable, "-P", __file__], text=True, **pipes)
    atexit.register(server.stdin.close)
    return server


def _ask(*request):
    with _turn:
        print(json.dumps(request), file=_server().stdin, flush=True)
        return json.loads(_server().stdout.readline())


def _serve():
    """Answer requests. Only a fork returns, with the details of what it is to run."""
    gc.disable()
    for name in _IMPORTED:
        import_module(name)
    gc.freeze()
    gc.enable()
    statuses = {}
    for kind, *details in map(json.loads, sys.stdin):
        if kind == "start":
            if not (answer := os.fork()):
                return details
            statuses[answer] = None
        elif (answer := statuses[details[0]]) is None:
            ended, status = os.waitpid(details[0], os.WNOHANG)
            answer = statuses[details[0]] = os.waitstatus_to_exitcode(status) if ended else None
        print(json.dumps(answer), flush=True)
    sys.exit()


def _run(arguments, env, stdout, stderr, cwd):
    for descriptor, path in enumerate((os.devnull, stdout, stderr)):
        opened = os.open(path, os.O_RDWR | os.O_APPEND)
        os.dup2(opened, descriptor)
        os.close(opened)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.argv[1:] = arguments
    runpy.run_module("makespan_cli", run_name="__main__")


if __name__ == "__main__":
    _run(*_serve())
