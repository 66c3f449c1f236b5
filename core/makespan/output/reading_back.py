"""Finds what an instance would lose on its way through a table."""

from dataclasses import replace
from typing import Any

from makespan.files import read_bytes
from makespan.files.sheets.sheet import tidy
from makespan.model.errors import InputError
from makespan.model.instance import Instance


def lost_field(data: bytes, instance: Instance) -> str | None:
    """What of the instance would not be read back from a table; None if nothing."""
    try:
        (reading,) = read_bytes(data, "")
    except InputError as error:
        return f"names so that they read back ({error.problems[0].message})"
    if replace(reading.instance, name=instance.name) == instance:
        return None
    read, own = _fields(reading.instance), _fields(instance)
    return next((key for key in own | read if read.get(key) != own.get(key)), None)


def _fields(instance: Instance) -> dict[str, Any]:
    """Each field of the JSON form under a name for messages, such as `jobs' family`."""
    document = instance.to_dict()
    document |= {"name": None, "advanced_from": None, "clock": instance.clock}
    document["machines"] = [
        (entry if isinstance(entry, dict) else {"name": entry}) | {"family": machine.families}
        for entry, machine in zip(document["machines"], instance.machines, strict=True)
    ]
    for entry in document["jobs"]:
        entry["release"] = entry.get("release", 0)
    for kind in ("jobs", "machines"):
        for at, entry in enumerate(document.pop(kind)):
            for key in (key for key, value in entry.items() if value != {}):
                document.setdefault(f"{kind}' {key}", []).append([at, entry[key]])
    return {key: _trimmed(value) for key, value in document.items()}


def _trimmed(value: Any) -> Any:
    """A table does not keep the spaces around a name, or the kind of a line break in it."""
    if isinstance(value, str):
        return " ".join(tidy(value).split())
    if isinstance(value, dict):
        return {_trimmed(key): _trimmed(item) for key, item in value.items()}
    return list(map(_trimmed, value)) if isinstance(value, list | tuple) else value
