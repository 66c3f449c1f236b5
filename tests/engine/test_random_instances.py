"""The random instances of `generate`."""

import numpy as np
import pytest

from makespan import InputError, Instance, generate
from makespan.random_instances import FAMILIES


@pytest.mark.parametrize("family", FAMILIES)
def test_a_seed_fixes_a_valid_instance_of_the_size_asked_for(family):
    instance = generate(family, jobs=12, machines=5, seed=3)
    assert instance.times.shape == (12, 5)
    assert Instance.from_dict(instance.to_dict()) == generate(family, jobs=12, machines=5, seed=3)
    assert not np.array_equal(instance.times, generate(family, jobs=12, machines=5, seed=4).times)


def test_each_family_has_its_own_shape_of_times():
    times = {family: generate(family, 500, 8, spread=0).times for family in FAMILIES}
    assert (times["uniform"].min(), times["uniform"].max()) == (1, 100)
    assert np.ptp(times["job-correlated"], axis=1).max() == 19
    assert np.ptp(times["machine-correlated"], axis=0).max() == 19
    assert times["heavy-tailed"].max() > 10 * np.median(times["heavy-tailed"])
    assert set(np.isfinite(times["restricted"]).sum(axis=1)) == {3}


@pytest.mark.parametrize("spread", [0, 0.5, 1.5])
def test_releases_spread_over_that_share_of_the_load(spread):
    instance = generate("uniform", jobs=500, machines=1, spread=spread)
    assert instance.releases.max() / instance.times.sum() == pytest.approx(spread, rel=0.02)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"family": "unifrom"}, "family: .*did you mean 'uniform'"),
        ({"jobs": 0}, "jobs: "),
        ({"spread": -1}, "spread: "),
        ({"seed": -1}, "seed: "),
        ({"jobs": 10**6, "machines": 10**4}, "above the limit"),
    ],
)
def test_bad_arguments_are_refused_by_name(arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        generate(**{"family": "uniform"} | arguments)
