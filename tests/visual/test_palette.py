from itertools import combinations

import numpy as np
import pytest

from makespan.output.gantt.palette import JOB_COLOURS

# Machado, Oliveira and Fernandes (2009): what is seen of linear RGB, at full severity.
VISION = {
    "typical": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def linear(colour):
    levels = np.array(list(bytes.fromhex(colour[1:]))) / 255
    return np.where(levels <= 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)


def cielab(rgb):
    x, y, z = np.cbrt(XYZ @ np.clip(rgb, 0, 1) / XYZ.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISION)
def test_job_colours_stay_apart_for_every_kind_of_vision(vision):
    seen = [cielab(np.array(VISION[vision]) @ linear(colour.fill)) for colour in JOB_COLOURS]
    # A distance of about 2 can just be noticed.
    assert min(np.linalg.norm(one - other) for one, other in combinations(seen, 2)) > 12


@pytest.mark.parametrize("colour", JOB_COLOURS)
def test_a_label_has_the_contrast_that_wcag_asks_of_small_text(colour):
    darker, lighter = sorted(XYZ[1] @ linear(each) + 0.05 for each in colour)
    assert lighter / darker >= 4.5
