"""Verified schedules, each with a bound, for jobs on unrelated parallel machines.

>>> import makespan
>>> instance = makespan.Instance.from_matrix([[4, 8], [6, 3]], releases=[0, 1])
>>> makespan.solve(instance).makespan
4.0
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from makespan.model.display import renderers

if TYPE_CHECKING:
    from makespan.engine import solve
    from makespan.files import ReadWarning, read
    from makespan.methods.paper.programs import export_program
    from makespan.model.clock import Clock
    from makespan.model.errors import InputError, MakespanError, VerificationError
    from makespan.model.instance import Instance
    from makespan.model.machine import Machine
    from makespan.model.options import Options
    from makespan.model.replanning.differences import Diff
    from makespan.model.resources import Resource
    from makespan.model.result import Certificate, Explanation, Progress, Result
    from makespan.model.schedule import Piece, Setup, Step
    from makespan.model.steps import Link, Order, Pin
    from makespan.output.saving import write
    from makespan.random_instances import generate
    from makespan.replanning.advancing import advance
    from makespan.replanning.comparing import diff
    from makespan.verifier import verify

__all__ = [
    "Certificate",
    "Clock",
    "Diff",
    "Explanation",
    "InputError",
    "Instance",
    "Link",
    "Machine",
    "MakespanError",
    "Options",
    "Order",
    "Piece",
    "Pin",
    "Progress",
    "ReadWarning",
    "Resource",
    "Result",
    "Setup",
    "Step",
    "VerificationError",
    "advance",
    "diff",
    "export_program",
    "generate",
    "read",
    "solve",
    "verify",
    "write",
]

# Names load on first use, so that the client, the API and `--help` do not pay for the solvers.
_HOMES = {
    "Certificate": "model.result",
    "Clock": "model.clock",
    "Diff": "model.replanning.differences",
    "Explanation": "model.result",
    "InputError": "model.errors",
    "Instance": "model.instance",
    "Link": "model.steps",
    "Machine": "model.machine",
    "MakespanError": "model.errors",
    "Options": "model.options",
    "Order": "model.steps",
    "Piece": "model.schedule",
    "Pin": "model.steps",
    "Progress": "model.result",
    "ReadWarning": "files",
    "Resource": "model.resources",
    "Result": "model.result",
    "Setup": "model.schedule",
    "Step": "model.schedule",
    "VerificationError": "model.errors",
    "advance": "replanning.advancing",
    "diff": "replanning.comparing",
    "export_program": "methods.paper.programs",
    "generate": "random_instances",
    "read": "files",
    "solve": "engine",
    "verify": "verifier",
    "write": "output.saving",
}


def _gantt_svg(result: Any) -> str:
    from makespan.output.gantt import gantt_svg

    return gantt_svg(result.instance, result)


renderers["image/svg+xml"] = _gantt_svg

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'makespan' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"makespan.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
