"""The way to a service: certificate authorities and proxies, and what goes wrong with them."""

import ipaddress
import os
import ssl
from contextlib import suppress
from pathlib import Path
from urllib.request import getproxies, proxy_bypass

import httpx

from makespan.model.errors import InputError


def authorities(address: httpx.URL) -> ssl.SSLContext:
    """The system's, or those of SSL_CERT_FILE and SSL_CERT_DIR, which OpenSSL reads itself."""
    if address.scheme != "https":  # reading them takes a tenth of a second; this one trusts none
        return ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context = ssl.create_default_context()
    if own := os.environ.get("SSL_CERT_FILE"):
        try:
            context.load_verify_locations(Path(own))  # OpenSSL passes over a bad file in silence
        except OSError as error:
            cause = f"no certificates can be read from {own}: {error.strerror or error}"
            raise InputError(cause, "SSL_CERT_FILE") from None
    if not context.get_ca_certs() and ssl.get_default_verify_paths().capath is None:
        return httpx.create_ssl_context()  # this Python finds none, as python.org's on macOS
    return context


def proxy_for(address: httpx.URL) -> str | None:
    """The environment's proxy for this address, without its password. None leads to loopback."""
    with suppress(ValueError):
        if address.host == "localhost" or ipaddress.ip_address(address.host).is_loopback:
            return None
    proxies = getproxies()
    proxy = proxies.get(address.scheme) or proxies.get("all")
    if not proxy or proxy_bypass(address.netloc.decode()):
        return None
    return proxy.rpartition("@")[2]


def tls_fault(error: BaseException | None) -> str | None:
    """What a user can do about a failed handshake, if that is behind this error."""
    while error is not None and not isinstance(error, ssl.SSLError):
        error = error.__cause__ or error.__context__
    if isinstance(error, ssl.SSLCertVerificationError):
        advice = "if it is from your own authority, name that one's certificate in SSL_CERT_FILE"
        return f"its certificate is not trusted ({error.verify_message}); {advice}"
    if error is None or isinstance(error, ssl.SSLEOFError | ssl.SSLSyscallError):  # it hung up
        return None
    return f"{error.reason or error}; if the service speaks plain HTTP, begin with http://"
