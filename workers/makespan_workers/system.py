"""What differs between Windows and the other systems: children, pipes, signals and file locks."""

import os
import select
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import IO, Any

if sys.platform == "win32":
    import _winapi
    import msvcrt
    from multiprocessing.connection import PipeConnection as Connection
else:
    import fcntl
    from multiprocessing.connection import Connection

__all__ = ["Connection"]

_LOOK_SECONDS = 0.1


def python(module: str, *arguments: object) -> list[str]:
    return [sys.executable, "-P", "-m", module, *map(str, arguments)]


def start_child(
    command: Sequence[str],
    environment: Mapping[str, str] | None = None,
    handles: Sequence[int] = (),
    *,
    own_group: bool = False,
) -> subprocess.Popen[bytes]:
    """Its input is a pipe that closes when this process ends, and it inherits the `handles`.

    Ctrl-C does not reach one with its `own_group`.
    """
    settings: dict[str, Any]
    if sys.platform == "win32":
        for handle in handles:
            os.set_handle_inheritable(handle, True)
        base = getattr(sys, "_base_executable", sys.executable)
        if command[0] == sys.executable != base:
            # As `multiprocessing` does: a virtual environment's launcher would stand between.
            command = [base, *command[1:]]
            environment = {**(environment or os.environ), "__PYVENV_LAUNCHER__": sys.executable}
        settings = {
            "startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": list(handles)}),
            "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP if own_group else 0,
        }
    else:
        settings = {"pass_fds": handles, "start_new_session": own_group}
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, env=environment, **settings
    )


def start_listening_child(
    command: Sequence[str], environment: Mapping[str, str], listener: socket.socket
) -> subprocess.Popen[bytes]:
    """With its own group. It gives the listener's number to `inherited_listener`."""
    if sys.platform == "win32":
        process = start_child(command, environment, own_group=True)
        assert process.stdin is not None
        with suppress(OSError):  # it has ended already, which its parent will see
            os.write(process.stdin.fileno(), listener.share(process.pid).hex().encode() + b"\n")
        return process
    return start_child(command, environment, [listener.fileno()], own_group=True)


def inherited_listener(number: int) -> socket.socket:
    if sys.platform == "win32":
        return socket.fromshare(bytes.fromhex(sys.stdin.readline()))
    return socket.socket(fileno=number)


def kill_group(process: subprocess.Popen[bytes]) -> None:
    """End a child with its own group. On Windows, its children end when their input closes."""
    with process, suppress(ProcessLookupError, PermissionError):
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)


def handle_of(file: IO[bytes]) -> int:
    if sys.platform == "win32":
        return msvcrt.get_osfhandle(file.fileno())
    return file.fileno()


def descriptor_of(handle: int) -> int:
    if sys.platform == "win32":
        return msvcrt.open_osfhandle(handle, os.O_RDWR)
    return handle


def poller(connection: "Connection[Any, Any]") -> Callable[[float], bool]:
    """As `connection.poll`, which would set up a new selector each time."""
    if sys.platform == "win32":
        return connection.poll
    waiting = select.poll()
    waiting.register(connection, select.POLLIN)
    return lambda seconds: bool(waiting.poll(1000 * seconds))


def wait_until_input_closes() -> None:
    if sys.platform == "win32":
        # A read that waits would hold up every library that looks at the input as it loads.
        with suppress(OSError):
            while True:
                _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0))
                time.sleep(_LOOK_SECONDS)
    else:
        os.read(0, 1)


def terminate_self() -> None:
    """Have this process's handler of SIGTERM run. On Windows, `os.kill` would pass it by."""
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGTERM)
    else:
        os.kill(os.getpid(), signal.SIGTERM)


def try_to_lock(file: IO[bytes]) -> bool:
    """The system drops the lock when the file is closed, or its holder ends."""
    try:
        if sys.platform == "win32":
            file.seek(0)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
