"""What a submission or a routine says beside its instances: options, priority, a URL, a time."""

import json
from dataclasses import dataclass
from typing import Any

from makespan.model import fields
from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.model.options import Options
from makespan.replanning.advancing import as_of
from makespan_api.context import Context
from makespan_store import views
from makespan_store.limits import MAX_PRIORITY


@dataclass(frozen=True, slots=True)
class SolveSettings:
    """`previous_run` is the id of the run whose result is the option `previous`."""

    options: Options
    previous_run: str | None = None
    now: Any = None
    current_progress: bool = False

    @classmethod
    def parse(
        cls, service: Context, options: object, now: object = None, current_progress: object = None
    ) -> "SolveSettings":
        """A run's result is copied, so that run may be deleted afterwards."""
        if not isinstance(current_progress, bool | None):
            raise InputError("must be true or false", "current_progress")
        given = dict(fields.mapping({} if options is None else options, "options"))
        previous_run = given["previous"] if isinstance(given.get("previous"), str) else None
        try:
            if previous_run is not None:
                given["previous"] = _result_of(service, previous_run)
            return cls(Options.from_dict(given), previous_run, now, bool(current_progress))
        except InputError as error:
            raise error.within("options", ".") from None

    def applied_to(self, instance: Instance) -> Instance:
        """The instance to solve: the same, unless there is a `now`. Refuses unsuitable options."""
        if self.now is not None:
            instance = as_of(
                instance, self.options.previous, self.now, current_progress=self.current_progress
            )
        self.options.check(instance)
        return instance


def parse_priority(value: object) -> int:
    return fields.whole_number(
        0 if value is None else value, "priority", -MAX_PRIORITY, MAX_PRIORITY
    )


def parse_notify(service: Context, value: object) -> str | None:
    return None if value is None else service.notify_hosts.check(value)


def _result_of(service: Context, run_id: str) -> Any:
    try:
        return json.loads(views.get_result(service.database, run_id).document)
    except InputError as error:
        raise error.within("previous") from None
