"""Requests that are repeated while the service is briefly away, and its errors as exceptions."""

import logging
import random
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from typing import Any

import httpx

from makespan.model.errors import InputError, MakespanError, Problem, quote
from makespan.retry_after import retry_after_seconds
from makespan_client.connecting import authorities, proxy_for, tls_fault

log = logging.getLogger(__name__)

_TRANSIENT = (429, 502, 503, 504)
_TOO_MANY = 429
_REFUSED = (400, 404, 409, 413, 415, 422)
_FIRST_CONTACT_SECONDS = 5  # an address that has never answered is more likely wrong than away
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.1, 2.0
_TIMEOUT = httpx.Timeout(90, connect=10)
SUBMISSION_SECONDS = 3600  # the reply comes after the last check
_SUBMISSION_TIMEOUT = httpx.Timeout(SUBMISSION_SECONDS, connect=10)


class ServiceError(MakespanError):
    """A request failed.

    Attributes:
        status: The HTTP status, or None if no reply came.
        idempotency_key: Set if a submission may have been stored. Repeat it with this key.
    """

    status: int | None = None
    idempotency_key: str | None = None


class _RefusedError(ServiceError, InputError):
    """The service refused the input."""


class TransientError(Exception):
    """A failure that may pass. Its arguments are those of `Backoff.wait_or_raise`."""


class Backoff:
    """Paces the repeats of one request, and ends them after `seconds` of failure."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._since: float | None = None
        self._pause = _FIRST_PAUSE_SECONDS

    def wait_or_raise(self, error: ServiceError, asked: float = 0.0) -> None:
        self._since = self._since or time.monotonic()
        pause = max(asked, self._pause * random.uniform(0.5, 1))
        if time.monotonic() + pause > self._since + self._seconds:
            raise error
        time.sleep(pause)
        self._pause = min(2 * self._pause, _LONGEST_PAUSE_SECONDS)


class Transport:
    """The connection that a client and its runs and batches share."""

    def __init__(
        self, url: str, api_key: str | None, retry_seconds: float, team: str | None
    ) -> None:
        address = _parse_url(url)
        if api_key and not (api_key.isascii() and api_key.isprintable()):
            raise InputError("holds characters that no API key has", "api_key")
        self._url = address.copy_with(userinfo=b"")
        self.retry_seconds = retry_seconds
        self.has_answered = False
        self._proxy = proxy_for(address)
        self._http = httpx.Client(
            base_url=address,
            headers={"Authorization": f"Bearer {api_key}"} if api_key else {},
            params={"team": team} if team else None,
            timeout=_TIMEOUT,
            verify=authorities(address),
            trust_env=self._proxy is not None,
        )

    def close(self) -> None:
        self._http.close()

    def json(self, method: str, path: str, **arguments: Any) -> Any:
        reply = self.request(method, path, **arguments)
        try:
            return None if reply.status_code == 204 else reply.json()
        except ValueError:
            raise ServiceError(f"{self._url} does not answer like a Makespan service") from None

    def request(
        self,
        method: str,
        path: str,
        *,
        body: Callable[[], Iterable[bytes]] | None = None,
        repeatable: bool = True,
        final: Collection[int] = (),
        **arguments: Any,
    ) -> httpx.Response:
        """One that is not `repeatable` is sent again only if it cannot have been carried out.

        A reply with one of the `final` statuses is never a reason to repeat.
        """
        seconds = self.retry_seconds
        unheard = Backoff(seconds if self.has_answered else min(seconds, _FIRST_CONTACT_SECONDS))
        backoff, has_warned = Backoff(seconds), False
        while True:
            if body is not None:
                arguments |= {"content": body(), "timeout": _SUBMISSION_TIMEOUT}
            try:
                reply = self._http.request(method, path, **arguments)
            except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
                if tls_fault(error):  # waiting does not mend it
                    raise self._unreachable(error) from None
                unheard.wait_or_raise(self._unreachable(error))
                continue
            except httpx.TransportError as error:
                if not repeatable:
                    raise self._unreachable(error) from None
                self.has_answered, unheard = True, backoff
                backoff.wait_or_raise(self._unreachable(error))
                continue
            self.has_answered, unheard = True, backoff
            if reply.is_success:
                return reply
            if reply.status_code in final:
                raise _error_of(reply)
            if reply.status_code == _TOO_MANY and not has_warned:
                has_warned = True
                log.warning("Waiting, since %s", _error_of(reply))
            _wait_or_raise(reply, backoff, repeatable=repeatable)

    def pages(self, path: str, **filters: Any) -> Iterator[dict[str, Any]]:
        params = {"limit": 1000} | {key: item for key, item in filters.items() if item is not None}
        while True:
            page = self.json("GET", path, params=params)
            yield from page["items"]
            if page["next"] is None:
                return
            params["cursor"] = page["next"]

    def lines(self, path: str, **params: Any) -> Iterator[bytes]:
        """The whole lines of one reply. Raises `TransientError` if another try may do better."""
        try:
            with self._http.stream("GET", path, params=params) as reply:
                if reply.is_success:
                    yield from _whole_lines(reply.iter_bytes())
                    return
                reply.read()
        except httpx.TransportError as error:
            raise TransientError(self._unreachable(error)) from None
        if reply.status_code not in _TRANSIENT:
            raise _error_of(reply)
        raise TransientError(_error_of(reply), _asked_pause(reply))

    def _unreachable(self, error: Exception) -> ServiceError:
        through = f" through the proxy {self._proxy}" if self._proxy else ""
        reason = str(error) or type(error).__name__
        if fault := tls_fault(error):
            return ServiceError(f"cannot make a TLS connection to {self._url}{through}: {fault}")
        hint = "" if self.has_answered else "; is `makespan serve` running there?"
        if self._proxy:
            hint = "; name its host in NO_PROXY to go there directly"
        return ServiceError(f"cannot reach the service at {self._url}{through} ({reason}){hint}")


def _parse_url(url: str) -> httpx.URL:
    with suppress(httpx.InvalidURL, UnicodeError):
        address = httpx.URL(url if "://" in url else f"http://{url}")
        if address.scheme in ("http", "https") and address.host and (address.port or 0) < 2**16:
            return address
    raise InputError(f"{quote(url)} is not an address such as http://localhost:8000", "url")


def _whole_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    unfinished: list[bytes] = []
    for chunk in chunks:
        *ends, rest = chunk.split(b"\n")
        for end in ends:
            yield b"".join([*unfinished, end])
            unfinished.clear()
        unfinished.append(rest)


def _wait_or_raise(reply: httpx.Response, backoff: Backoff, *, repeatable: bool) -> None:
    if reply.status_code not in (_TRANSIENT if repeatable else (429, 503)):
        raise _error_of(reply)
    backoff.wait_or_raise(_error_of(reply), _asked_pause(reply))


def _asked_pause(reply: httpx.Response) -> float:
    return retry_after_seconds(reply.headers.get("Retry-After", ""))


def _error_of(reply: httpx.Response) -> ServiceError:
    detail, faults = f"the service answered {reply.status_code} {reply.reason_phrase}", []
    with suppress(ValueError, KeyError, TypeError):
        document = reply.json()
        detail = str(document["detail"])
        faults = [Problem(fault["field"], fault["message"]) for fault in document["errors"]]
    refused = reply.status_code in _REFUSED
    error = _RefusedError(faults or detail) if refused else ServiceError(detail)
    error.status = reply.status_code
    return error
