"""Results go to `out`, and everything else to `err`. Neither reads users' text as markup."""

import json
import re
import sys

from rich.console import Console

out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """A user's text with its control characters spelled out, so that it cannot steer a terminal."""
    return _CONTROLS.sub(lambda match: ascii(match.group())[1:-1], text)


def say(message: str) -> None:
    """Write a message to standard error, unwrapped so that paths and names stay whole."""
    err.print("\n".join(map(printable, message.split("\n"))), soft_wrap=True)


def print_json(document: object) -> None:
    """Write one JSON document as one line of standard output."""
    sys.stdout.write(json.dumps(document, allow_nan=False) + "\n")
