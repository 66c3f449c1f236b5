"""Logs as one JSON object per line of standard error."""

import json
import logging
from datetime import UTC, datetime

_STANDARD_FIELDS = {*vars(logging.makeLogRecord({})), "message", "color_message", "data"}


class _JsonFormatter(logging.Formatter):
    def __init__(self, role: str) -> None:
        super().__init__()
        self._role = role

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "role": self._role,
            "pid": record.process,
            "message": record.getMessage(),
        }
        line |= {key: item for key, item in vars(record).items() if key not in _STANDARD_FIELDS}
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


def configure_logs(role: str, level: str) -> None:
    """Log Makespan's own events from `level` up, and its libraries' warnings."""
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonFormatter(role))
    handler.setLevel(level.upper())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    show_own_events(level)


def show_own_events(level: str) -> None:
    for package in ("makespan_store", "makespan_api", "makespan_workers"):
        logging.getLogger(package).setLevel(level.upper())
