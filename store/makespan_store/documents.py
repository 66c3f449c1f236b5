"""The stored form of JSON documents."""

import json

_ENCODER = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False)


def encode(document: object) -> bytes:
    """Compact JSON on one line, so that it can be sent on without being parsed."""
    return _ENCODER.encode(document).encode()
