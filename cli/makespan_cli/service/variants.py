"""The flag `--vary`, and the names of options as flags spell them."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import product
from typing import Any

from makespan.files import parse_json
from makespan.model import fields
from makespan.model.errors import InputError, quote
from makespan.model.options import Options
from makespan.output.batch_summary import variant_label
from makespan_store.limits import MAX_VARIANTS

_VARIABLE = [
    name for name in Options.__dataclass_fields__ if name not in ("previous", "distribution")
]


def parse_variants(flags: Sequence[str], options: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Every combination of the values, with the last option changing fastest."""
    values: dict[str, list[Any]] = {}
    for flag in flags:
        name, equals, listed = flag.partition("=")
        if not equals:
            raise InputError(f"must look like seed=0,1,2, not {quote(flag)}", "--vary")
        name = fields.choice(option_name(name), "--vary", _VARIABLE)
        values.setdefault(name, []).extend(map(_value, listed.split(",")))
    if (count := math.prod(map(len, values.values()))) > MAX_VARIANTS:
        raise InputError(f"makes {count:,} variants, above the limit of {MAX_VARIANTS}", "--vary")
    variants = [dict(zip(values, each, strict=True)) for each in product(*values.values())]
    for variant in variants:
        try:
            Options.from_dict({**options, **variant})
        except InputError as error:
            raise error.within(f"--vary, with {variant_label(variant)}") from None
    return variants


def option_name(spelling: str) -> str:
    return spelling.strip().removeprefix("--").replace("-", "_")


def _value(text: str) -> Any:
    """A number, a word, or None for `default`."""
    text = text.strip()
    if text.startswith("+"):  # a time that counts from `now`
        return text
    with suppress(InputError):
        return parse_json(text)
    with suppress(ValueError):
        return float(text)
    return None if text == "default" else text
