import json
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"


def fault(name):
    return str(Path(__file__).parent / "faults" / name)


def stored(each):
    return json.loads(json.dumps(each.to_dict()))


def solved(run, *arguments):
    """The result of a command that must succeed."""
    status, out, err = run("solve", *arguments, "--json")
    assert status == 0, err
    return json.loads(out)
