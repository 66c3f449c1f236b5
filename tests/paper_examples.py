"""The instances of Vakhania's examples."""

from makespan import Instance


def example_1(release_of_4=8):
    """Example 1; with job 4 released at 0 it is Example 1a, and at 6 Example 1b."""
    return {
        "name": "example-1",
        "machines": ["1", "2", "3", "4"],
        "jobs": [
            {"name": "2", "release": 2, "times": {"2": 16, "3": 16, "4": 16}},
            {"name": "3", "release": 3, "times": {"1": 15, "3": 15}},
            {"name": "4", "release": release_of_4, "times": {"1": 13}},
            {"name": "5", "release": 0, "times": {"4": 13}},
            {"name": "6", "release": 5, "times": {"2": 13}},
        ],
    }


EXAMPLE_2 = {
    "name": "example-2",
    "machines": ["1", "2"],
    "jobs": [
        {"name": "1", "release": 3, "times": {"1": 9}},
        {"name": "2", "release": 5, "times": [2, 2]},
        {"name": "3", "release": 5, "times": [3, 3]},
        {"name": "4", "release": 1, "times": {"2": 10}},
    ],
}

EXAMPLE_4 = {
    "name": "example-4",
    "machines": ["1", "2", "3", "4"],
    "jobs": [
        {"name": "2", "times": {"2": 18, "3": 18, "4": 18}},
        {"name": "3", "times": {"1": 18, "3": 18}},
        {"name": "4", "times": {"1": 13}},
        {"name": "5", "times": {"4": 10}},
        {"name": "6", "times": {"2": 13}},
    ],
}

EXAMPLES = {
    "1": Instance.from_dict(example_1()),
    "1a": Instance.from_dict(example_1(0)),
    "1b": Instance.from_dict(example_1(6)),
    "2": Instance.from_dict(EXAMPLE_2),
    "4": Instance.from_dict(EXAMPLE_4),
}
