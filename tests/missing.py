"""What a test does without a program that it needs."""

import os

import pytest


def leave_out(reason):
    """Skip the test, and say why in the summary. CI installs every program, so there it fails."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)
