"""Sends the notifications that are due, from a thread of beat."""

import asyncio
import logging
import ssl
import threading
import time
from functools import cached_property
from http.cookiejar import CookieJar, DefaultCookiePolicy
from importlib.metadata import version

import httpx

from makespan.model.errors import InputError
from makespan.retry_after import retry_after_seconds
from makespan_store import notifications
from makespan_store.database import Database
from makespan_store.notifications import Delivery, Outcome
from makespan_store.settings import Settings
from makespan_store.webhooks import LEAST_SECRET_BYTES, AllowedHosts, Signer
from makespan_workers.processes import surviving

log = logging.getLogger(__name__)

_ATTEMPT_SECONDS = 20  # for all of it, however slowly a receiver answers
_LEASE_SECONDS = _ATTEMPT_SECONDS + 5
_POLL_SECONDS, _UNUSED_POLL_SECONDS = 0.5, 10
_GATHERING_SECONDS = 0.02  # lets the outcomes of a burst share one transaction
_OUTAGE_PAUSE_SECONDS = 1
_LAST_WAIT_SECONDS = 2
_AT_ONCE = 128
_GONE = 410  # the receiver asks for no more attempts


def notify_settings(settings: Settings) -> tuple[AllowedHosts, Signer]:
    """Refuse hosts without a secret."""
    hosts = AllowedHosts.parse(settings.notify_hosts)
    needed = hosts.entries or settings.notify_secret
    return hosts, Signer.parse(settings.notify_secret) if needed else Signer(())


class Notifier(threading.Thread):
    """Each notification is sent at least once: a beat may die between sending and recording."""

    def __init__(self, settings: Settings, database: Database, stopping: threading.Event) -> None:
        super().__init__(name="notifier", daemon=True)
        self._hosts, self._signer = notify_settings(settings)
        if any(len(key) < LEAST_SECRET_BYTES for key in self._signer.keys):
            log.warning(
                f"MAKESPAN_NOTIFY_SECRET has fewer than {LEAST_SECRET_BYTES} bytes, and could be"
                " guessed; make one with: echo whsec_$(openssl rand -base64 32)"
            )
        self._database = database
        self._stopping = stopping
        self._attempts: dict[asyncio.Task[Outcome], Delivery] = {}

    def run(self) -> None:
        asyncio.run(self._send_until_stopped())

    @cached_property
    def _http(self) -> httpx.AsyncClient:
        """It follows no redirect and takes no proxy, so only the listed host is ever called."""
        return httpx.AsyncClient(
            headers={
                "Content-Type": "application/json",
                "User-Agent": f"Makespan/{version('makespan')}",
            },
            cookies=CookieJar(DefaultCookiePolicy(allowed_domains=())),
            verify=ssl.create_default_context(),
            follow_redirects=False,
            trust_env=False,
            timeout=None,
            limits=httpx.Limits(max_connections=None),
        )

    async def _send_until_stopped(self) -> None:
        # Without hosts, any that are left from before only need to fail, with that cause.
        poll_seconds = _POLL_SECONDS if self._hosts.entries else _UNUSED_POLL_SECONDS
        while not self._stopping.is_set():
            pause: float = _OUTAGE_PAUSE_SECONDS
            with surviving(log, "sending notifications"):
                await self._record_ended()
                await self._start_due()
                await self._wait(poll_seconds, asyncio.FIRST_COMPLETED)
                pause = _GATHERING_SECONDS
            await asyncio.sleep(pause)
        with surviving(log, "sending notifications"):
            if self._attempts:
                await self._wait(_LAST_WAIT_SECONDS, asyncio.ALL_COMPLETED)
            await self._record_ended()

    async def _wait(self, seconds: float, until: str) -> None:
        if self._attempts:
            await asyncio.wait(self._attempts, timeout=seconds, return_when=until)
        else:
            await asyncio.to_thread(self._stopping.wait, seconds)

    async def _start_due(self) -> None:
        room, under_way = _AT_ONCE - len(self._attempts), list(self._attempts.values())
        claiming = (self._database, room, _LEASE_SECONDS, under_way)
        for delivery in await asyncio.to_thread(notifications.claim, *claiming):
            self._attempts[asyncio.create_task(self._attempt(delivery))] = delivery

    async def _record_ended(self) -> None:
        """Outcomes are kept while the database is down."""
        if ended := [attempt for attempt in self._attempts if attempt.done()]:
            outcomes = [attempt.result() for attempt in ended]
            await asyncio.to_thread(notifications.record, self._database, outcomes)
            for attempt in ended:
                del self._attempts[attempt]

    async def _attempt(self, delivery: Delivery) -> Outcome:
        """Nothing that the receiver sends is kept but its status, so users cannot read it."""
        headers = self._signer.headers(delivery.id, int(time.time()), delivery.payload)
        try:
            url = self._hosts.check(delivery.url)  # the list may have changed since the submission
            request = self._http.stream("POST", url, content=delivery.payload, headers=headers)
            async with asyncio.timeout(_ATTEMPT_SECONDS), request as reply:
                return _outcome(delivery, reply)
        except InputError as error:
            return Outcome(delivery, error.problems[0].message)
        except TimeoutError:
            return Outcome(delivery, f"the receiver did not answer within {_ATTEMPT_SECONDS} s")
        except httpx.ConnectError as error:
            return Outcome(delivery, f"cannot connect to the receiver: {error}")
        except Exception as error:
            return Outcome(delivery, f"the receiver gave no valid answer ({type(error).__name__})")


def _outcome(delivery: Delivery, reply: httpx.Response) -> Outcome:
    if reply.is_success:
        return Outcome(delivery)
    asked = retry_after_seconds(reply.headers.get("Retry-After", ""))
    note = "; redirects are not followed" if reply.is_redirect else ""
    cause = f"the receiver answered {reply.status_code}{note}"
    return Outcome(delivery, cause, reply.status_code == _GONE, asked)
