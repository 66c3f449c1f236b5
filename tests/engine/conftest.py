from functools import partial

import pytest

from tests.engine.cases import PATHS, solve_by


@pytest.fixture(params=PATHS)
def solve(request):
    """`makespan.solve`, once by each path through the exact solver."""
    return partial(solve_by, request.param)
