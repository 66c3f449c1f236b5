"""Settings, from `MAKESPAN_*` environment variables."""

import dataclasses
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from makespan.model import fields
from makespan.model.errors import InputError, quote

_LOG_LEVELS = ("debug", "info", "warning", "error")
NUMBER_RANGES = {
    "lease_seconds": (0.5, 86_400),
    "memory_limit_mb": (1, 1e9),
    "keep_days": (0, 100_000),
}


@dataclass(frozen=True, slots=True)
class Settings:
    """Each field is set by the variable `MAKESPAN_<FIELD>`; docs/operations.md describes them."""

    data_dir: Path
    database_url: str | None = None
    broker_url: str | None = None
    lease_seconds: float = 20.0
    memory_limit_mb: float | None = None
    keep_days: float | None = None
    log_level: str = "info"
    path_prefix: str | None = None
    notify_hosts: str | None = None
    notify_secret: str | None = dataclasses.field(default=None, repr=False)

    @classmethod
    def load(cls, **flags: Any) -> "Settings":
        """The environment's settings, overridden by the flags that are not None."""
        given: dict[str, Any] = {"data_dir": _default_data_dir()}
        for field in dataclasses.fields(cls):
            if flags.get(field.name) is not None:
                given[field.name] = flags[field.name]
            elif text := os.environ.get(_variable(field.name)):
                given[field.name] = _parse(field.name, text)
        given["data_dir"] = Path(given["data_dir"]).expanduser().absolute()
        return cls(**given)

    def environment(self) -> dict[str, str]:
        """The variables that give a child process exactly these settings."""
        return {
            _variable(name): "" if value is None else str(value)
            for name, value in dataclasses.asdict(self).items()
        }


def _variable(name: str) -> str:
    return f"MAKESPAN_{name.upper()}"


def _default_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share") / "makespan"


def _parse(name: str, text: str) -> str | float:
    place = _variable(name)
    if name == "log_level":
        return fields.choice(text.lower(), place, _LOG_LEVELS)
    if name not in NUMBER_RANGES:
        return text
    try:
        number = float(text)
    except ValueError:
        raise InputError(f"must be a number, not {quote(text)}", place) from None
    return fields.number(number, place, *NUMBER_RANGES[name])
