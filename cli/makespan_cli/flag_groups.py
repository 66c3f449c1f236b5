"""Sets of flags that several commands share."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

Command = Callable[..., None]


def with_flags(**groups: Callable[..., object]) -> Callable[[Command], Command]:
    """Replace each named parameter of a command by the flags of a function that builds it.

    With `@with_flags(options=solve_flags)`, the command takes the parameters of `solve_flags` as
    flags, and receives its return value as `options`.
    """
    shared = {name: inspect.signature(group).parameters for name, group in groups.items()}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def expanded(**flags: Any) -> None:
            built = {
                name: groups[name](**{flag: flags.pop(flag) for flag in parameters})
                for name, parameters in shared.items()
            }
            command(**flags, **built)

        parameters = [
            parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
            for name, own in inspect.signature(command).parameters.items()
            for parameter in (shared[name].values() if name in shared else [own])
        ]
        expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        expanded.__annotations__ = {each.name: each.annotation for each in parameters}
        return expanded

    return decorate
