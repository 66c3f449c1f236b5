"""Keeps the linear algebra of NumPy and SciPy on the calling thread.

Its own threads would pass the option `threads`, change the last digits with the number of cores,
and on busy cores make the interior point method many times slower.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_lock, _limits = threading.Lock(), ExitStack()
_users = 0


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """For the libraries loaded by now. The setting is the process's; the last user restores it."""
    from threadpoolctl import ThreadpoolController

    global _users
    libraries = ThreadpoolController().select(user_api="blas")
    with _lock:
        _users += 1
        if any(library["num_threads"] != 1 for library in libraries.info()):
            _limits.enter_context(libraries.limit(limits=1))
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limits.close()
