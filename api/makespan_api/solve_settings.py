"""What a submission or a routine says beside its instances: options, priority, a URL, a time."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from makespan.model import fields
from makespan.model.errors import InputError, Problem, quote
from makespan.model.instance import Instance
from makespan.model.options import Options
from makespan.model.replanning.previous import as_previous
from makespan.replanning.advancing import as_of
from makespan_api.context import Context
from makespan_store import views
from makespan_store.limits import MAX_PRIORITY, MAX_VARIANTS


@dataclass(frozen=True, slots=True)
class SolveSettings:
    """`alternatives` are the options of each of the `variants`, or else the only ones.

    `previous_run` is the id of the run whose result is the option `previous`.
    """

    alternatives: Sequence[Options]
    variants: Sequence[Mapping[str, Any]] = ()
    previous_run: str | None = None
    now: Any = None
    current_progress: bool = False

    @classmethod
    def parse(
        cls,
        service: Context,
        options: object,
        now: object = None,
        current_progress: object = None,
        variants: object = None,
    ) -> "SolveSettings":
        """A run's result is copied, so that run may be deleted afterwards."""
        is_current = parse_flag(current_progress, "current_progress")
        given = dict(fields.mapping({} if options is None else options, "options"))
        previous_run = given["previous"] if isinstance(given.get("previous"), str) else None
        try:
            if previous_run is not None:
                given["previous"] = _result_of(service, previous_run)
            if given.get("previous") is not None:
                given["previous"] = as_previous(given["previous"])  # once for all variants
            if variants is None:
                return cls([Options.from_dict(given)], (), previous_run, now, is_current)
        except InputError as error:
            raise error.within("options", ".") from None
        filled = _filled_variants(given, variants)
        alternatives = [_laid_over(given, variant, at) for at, variant in enumerate(filled)]
        return cls(alternatives, filled, previous_run, now, is_current)

    @property
    def shared(self) -> dict[str, Any]:
        """The JSON form of the options that no variant sets."""
        varied = self.variants[0] if self.variants else {}
        options = self.alternatives[0].to_dict()
        return {key: item for key, item in options.items() if key not in varied}

    def applied_to(self, instance: Instance) -> Instance:
        """The instance to solve: the same, unless there is a `now`. Refuses unsuitable options."""
        if self.now is not None:
            previous = self.alternatives[0].previous
            instance = as_of(instance, previous, self.now, current_progress=self.current_progress)
        for at, options in enumerate(self.alternatives):
            try:
                options.check(instance)
            except InputError as error:
                if not self.variants:
                    raise
                faults = error.problems
                raise InputError(
                    Problem(each.place, f"{each.message} (variants[{at}])") for each in faults
                ) from None
        return instance


def parse_flag(value: object, place: str) -> bool:
    if not isinstance(value, bool | None):
        raise InputError(f"must be true or false, not {quote(value)}", place)
    return bool(value)


def parse_priority(value: object) -> int:
    return fields.whole_number(
        0 if value is None else value, "priority", -MAX_PRIORITY, MAX_PRIORITY
    )


def parse_notify(service: Context, value: object) -> str | None:
    return None if value is None else service.notify_hosts.check(value)


def _filled_variants(options: Mapping[str, Any], value: object) -> list[dict[str, Any]]:
    """Each with every option that any of them sets. Null stands for one that is not given."""
    listed = fields.sequence(value, "variants")
    if not 1 <= len(listed) <= MAX_VARIANTS:
        cause = f"must list from 1 to {MAX_VARIANTS} sets of options, not {len(listed):,}"
        raise InputError(cause, "variants")
    variants = [
        fields.mapping(variant, f"variants[{at}]", Options.__dataclass_fields__)
        for at, variant in enumerate(listed)
    ]
    varied = dict.fromkeys(key for variant in variants for key in variant)
    if "previous" in varied:
        raise InputError("cannot vary `previous`; give it among the options", "variants")
    return [{key: variant.get(key, options.get(key)) for key in varied} for variant in variants]


def _laid_over(options: Mapping[str, Any], variant: Mapping[str, Any], at: int) -> Options:
    try:
        return Options.from_dict({**options, **variant})
    except InputError as error:
        raise error.within(f"variants[{at}]", ".") from None


def _result_of(service: Context, run_id: str) -> Any:
    try:
        return json.loads(views.get_result(service.database, run_id).document)
    except InputError as error:
        raise error.within("previous") from None
