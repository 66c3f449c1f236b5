"""Where a notification may go, and how it is signed: https://www.standardwebhooks.com."""

import base64
import hashlib
import hmac
import re
from contextlib import suppress
from dataclasses import dataclass, field

import httpx

from makespan.model.errors import InputError, quote
from makespan_store.limits import MAX_URL_LENGTH

_DEFAULT_PORTS = {"http": 80, "https": 443}
_HOST_ENTRY = re.compile(r"(\[[0-9a-fA-F:.]+\]|[\w.-]+)(?::([0-9]{1,5}))?")
_SECRET_PREFIX = "whsec_"
LEAST_SECRET_BYTES = 24  # as the standard asks


@dataclass(frozen=True, slots=True)
class AllowedHosts:
    """The hosts that the operator lists, each with its one port, or None for any."""

    entries: frozenset[tuple[bytes, int | None]]

    @classmethod
    def parse(cls, listed: str | None) -> "AllowedHosts":
        return cls(frozenset(map(_host_entry, (listed or "").replace(",", " ").split())))

    def check(self, value: object) -> str:
        """The URL, if it may be called."""
        if not isinstance(value, str):
            raise InputError(f"must be a URL, not {quote(value)}", "notify")
        if len(value) > MAX_URL_LENGTH:
            raise InputError(f"is longer than the limit of {MAX_URL_LENGTH:,} characters", "notify")
        url = _parse_url(value)
        if not self.entries & {(url.raw_host, None), (url.raw_host, _port(url))}:
            cause = f"{quote(receiver_of(value))} is not among the hosts that this service may call"
            raise InputError(f"{cause}; its operator lists them in MAKESPAN_NOTIFY_HOSTS", "notify")
        return value


@dataclass(frozen=True, slots=True)
class Signer:
    """Signs with each secret, so that receivers can move from an old one to a new one."""

    keys: tuple[bytes, ...] = field(repr=False)

    @classmethod
    def parse(cls, secrets: str | None) -> "Signer":
        return cls(tuple(map(_key, (secrets or "").split() or [""])))

    def headers(self, message_id: str, timestamp: int, payload: bytes) -> dict[str, str]:
        signed = f"{message_id}.{timestamp}.".encode() + payload
        digests = (base64.b64encode(hmac.digest(key, signed, hashlib.sha256)) for key in self.keys)
        return {
            "webhook-id": message_id,
            "webhook-timestamp": str(timestamp),
            "webhook-signature": " ".join(f"v1,{digest.decode()}" for digest in digests),
        }


def receiver_of(url: str) -> str:
    """The host and the port."""
    address = httpx.URL(url)
    host = address.raw_host.decode()
    return f"[{host}]:{_port(address)}" if ":" in host else f"{host}:{_port(address)}"


def _port(url: httpx.URL) -> int:
    return _DEFAULT_PORTS[url.scheme] if url.port is None else url.port


def _parse_url(text: str) -> httpx.URL:
    """By the parser that also sends it, and without the forms on which parsers disagree."""
    url = None
    if text.isprintable() and " " not in text and "\\" not in text:
        with suppress(httpx.InvalidURL, UnicodeError):
            url = httpx.URL(text)
    if not (url and url.scheme in _DEFAULT_PORTS and url.raw_host and 0 < _port(url) < 2**16):
        raise InputError(f"{quote(text)} is not a URL such as https://example.com/hook", "notify")
    if url.userinfo:
        raise InputError("must hold no user name or password; a notification is signed", "notify")
    return url


def _host_entry(entry: str) -> tuple[bytes, int | None]:
    with suppress(httpx.InvalidURL, UnicodeError):
        if match := _HOST_ENTRY.fullmatch(entry):
            return httpx.URL(f"http://{match[1]}").raw_host, int(match[2]) if match[2] else None
    cause = f"{quote(entry)} is not a host such as example.com, example.com:8443 or [::1]"
    raise InputError(cause, "MAKESPAN_NOTIFY_HOSTS")


def _key(secret: str) -> bytes:
    with suppress(ValueError):
        digits = secret.removeprefix(_SECRET_PREFIX)
        key = base64.b64decode(digits + "=" * (-len(digits) % 4), validate=True)
        if key and secret.startswith(_SECRET_PREFIX):
            return key
    cause = "must be whsec_ and then base64, as from: echo whsec_$(openssl rand -base64 32)"
    raise InputError(cause, "MAKESPAN_NOTIFY_SECRET")
