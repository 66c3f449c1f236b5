"""How a notebook shows a result. The package fills this in, so the model need not know charts."""

from collections.abc import Callable
from typing import Any

renderers: dict[str, Callable[[Any], str]] = {}
"""By MIME type, a function from a result that has its instance to its picture."""
