"""A block with a hole, as a scan and as the mesh that a CAD program would write."""

import numpy as np

SIZE = np.array([40.0, 30.0, 12.0])  # It is centred on the origin, and the hole runs along z.
RADIUS = 6.0
VOLUME = SIZE.prod() - np.pi * RADIUS**2 * SIZE[2]
NOISE = 0.01


def mesh(facets=24):
    """The vertices, and polygons that run anticlockwise as seen from outside."""
    angles = np.pi / 4 + 2 * np.pi * np.arange(facets) / facets
    outline = np.r_[RADIUS * np.c_[np.cos(angles), np.sin(angles)],
                    SIZE[:2] / 2 * [[1, 1], [-1, 1], [-1, -1], [1, -1]]]
    count, quarter = len(outline), facets // 4
    vertices = np.vstack([np.c_[outline, np.full(count, z)] for z in (SIZE[2] / 2, -SIZE[2] / 2)])
    top = [[facets + k, facets + (k + 1) % 4,
            *[(k * quarter + i) % facets for i in range(quarter, -1, -1)]] for k in range(4)]
    rim = [(facets + (k + 1) % 4, facets + k) for k in range(4)]
    rim += [(k, (k + 1) % facets) for k in range(facets)]
    return vertices, (top + [[count + corner for corner in face[::-1]] for face in top]
                      + [[a, b, count + b, count + a] for a, b in rim])


def scan(count=15_000, seed=1):
    rng = np.random.default_rng(seed)
    areas = np.r_[2 * SIZE.prod() / SIZE, 2 * np.pi * RADIUS * SIZE[2]]
    sides = rng.choice(4, count, p=areas / areas.sum())
    points = SIZE * rng.uniform(-0.5, 0.5, (count, 3))
    for axis in range(3):
        points[sides == axis, axis] = np.sign(points[sides == axis, axis]) * SIZE[axis] / 2
    angles = rng.uniform(0, 2 * np.pi, np.sum(sides == 3))
    points[sides == 3, :2] = RADIUS * np.c_[np.cos(angles), np.sin(angles)]
    points = points[(sides != 2) | (np.hypot(*points[:, :2].T) > RADIUS)]
    return points + rng.normal(0, NOISE, points.shape)


def half_scan():
    """Without the end of the block and a part of its sides."""
    points = scan()
    return points[points[:, 0] < 12]
