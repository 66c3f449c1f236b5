"""The `verify` command."""

from typing import Annotated

import typer

from makespan.files import ReadOptions, read_json
from makespan.model.errors import InputError, VerificationError
from makespan.model.instance import Instance
from makespan.model.numbers import show
from makespan.model.result import Result
from makespan.model.wording import moment
from makespan.output.wording import is_all_done, objective_noun
from makespan_cli.console import out, print_json, printable, say
from makespan_cli.flag_groups import with_flags
from makespan_cli.read_flags import read_flags
from makespan_cli.reading import read_and_report
from makespan_cli.replan_flags import Replan, replan_flags, replan_hint


@with_flags(replan=replan_flags, reading=read_flags)
def verify(
    instance_files: Annotated[
        list[str],
        typer.Argument(
            metavar="INSTANCE...", help="The instance, or its tables; - for standard input."
        ),
    ],
    result_file: Annotated[
        str, typer.Argument(metavar="RESULT", help="A result as JSON; only `schedule` is needed.")
    ],
    replan: Replan,
    reading: ReadOptions,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON alone.")] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 unless the status is proven too.")
    ] = False,
    open_shop: Annotated[
        bool, typer.Option("--open-shop", help="The result is of `solve --open-shop`.")
    ] = False,
) -> None:
    """Check a schedule and its proof by arithmetic alone."""
    from makespan import constructions
    from makespan.verifier import is_proven

    instance, *others = (
        each.instance for each in read_and_report(instance_files, replan.reading(reading))
    )
    if others:
        raise InputError(
            f"holds {len(others) + 1:,} instances, and one is needed", instance_files[0]
        )
    result = read_result(result_file)
    instance = replan.instance_of(result, instance)
    if open_shop:
        instance, _ = constructions.open_shop(instance)
    try:
        proven = is_proven(instance, result)
    except VerificationError as error:
        message = "\n".join(filter(None, [str(error), replan_hint(result, instance, "--from")]))
        if as_json:
            print_json({"valid": False, "proven": False, "message": message})
        say(f"Not valid: {message}")
        raise typer.Exit(1) from None
    message = _verdict(instance, result, proven)
    if instance.now:
        message += f" It covers the work that is left at {moment(instance.now, instance.clock)}."
    if as_json:
        print_json({"valid": True, "proven": proven, "message": message})
    else:
        out.print(printable(message), soft_wrap=True)
    if strict and not proven:
        raise typer.Exit(1)


def read_result(file: str) -> Result:
    """The result in a JSON file, which may also be a line of `makespan results`."""
    document = read_json(file)
    if isinstance(document, dict) and isinstance(document.get("result"), dict):
        document = document["result"]
    try:
        return Result.from_dict(document)
    except InputError as error:
        raise error.within(file) from None


def _verdict(instance: Instance, result: Result, proven: bool) -> str:
    """A result is valid if nothing in it is wrong, and proven if its status is confirmed too."""
    has_certificate, bound = result.certificate is not None, result.lower_bound
    if is_all_done(result):
        return "Valid and proven: every job is done, so the schedule is empty."
    if result.status == "infeasible":
        if not proven:
            return "Not proven: the result says infeasible, and has no certificate to check."
        if has_certificate:
            return "Valid and proven: the certificate proves that no schedule meets the deadlines."
        return "Valid and proven: a job is too long for every shift."
    if result.status == "unknown":
        opening = "Valid, but not proven: there is no schedule"
    elif result.status == "optimal":
        opening = f"Valid{' and' if proven else ', but not'} proven optimal"
        opening += ": the schedule obeys every rule"
    else:
        opening = "Valid: the schedule obeys every rule"
    if bound is None:
        return f"{opening}. The result claims no bound."
    figure = f"{objective_noun(instance, result)} {show(bound)}"
    if has_certificate and result.status == "optimal":
        return f"{opening}, and the certificate proves it optimal, with {figure}."
    if has_certificate:
        return f"{opening}, and the certificate proves a bound of {figure}."
    if proven and result.status == "optimal":
        return f"{opening}, and no job could cost less if it ran alone, with {figure}."
    return f"{opening}. There is no certificate, so the bound was not checked."
