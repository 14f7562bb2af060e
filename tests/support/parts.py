"""Simulated scans of CAD parts, and how well a fitted solid matches its part."""

import json
import subprocess
import tempfile
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

from support.programs import BUILD, PATIENCE

TOOL = BUILD / "tests/bin/part_tool"
NOISE = 2e-4  # As a share of the diagonal.


@dataclass
class Part:
    """A CAD file as Open CASCADE reads it, with random points of its faces."""

    facts: dict
    points: np.ndarray
    normals: np.ndarray
    faces: np.ndarray

    @property
    def sound(self):
        return self.facts["valid"] and self.facts["solids"] == 1 and self.facts["volume"] > 0


def write_random_part(seed, path):
    subprocess.run([TOOL, "random", str(seed), path], check=True, capture_output=True,
                   timeout=PATIENCE)
    return path


def read_part(path, count):
    with tempfile.NamedTemporaryFile() as samples:
        done = subprocess.run([TOOL, "read", path, str(count), samples.name], check=True,
                              capture_output=True, text=True, timeout=PATIENCE)
        rows = np.fromfile(samples.name).reshape(-1, 7)
    facts = json.loads(done.stdout[done.stdout.index('{"solids"'):])
    return Part(facts, rows[:, :3], rows[:, 3:6], rows[:, 6].astype(int))


def scan(part, seed, noise=NOISE):
    """Moves the part to a random place, and returns its points with noise."""
    rng, size = np.random.default_rng(seed), part.facts["diagonal"]
    turn = Rotation.random(random_state=rng)
    part.points = turn.apply(part.points) + size * rng.uniform(-2, 2, 3)
    part.normals = turn.apply(part.normals)
    return part.points + rng.normal(0, noise * size, part.points.shape)


def face_score(truth, fitted):
    """The F-score of the fitted faces. One matches a true face of its own kind if they have 60% of
    their points in common. True faces with fewer than 50 points need not be found."""
    lever = truth.facts["diagonal"] / 100  # So that a point near an edge stays on its own side.
    nearest = cKDTree(np.c_[fitted.points, lever * fitted.normals]).query(
        np.c_[truth.points, lever * truth.normals], eps=0.5)[1]
    labels = fitted.faces[nearest]
    pairs, common = np.unique(np.c_[truth.faces, labels], axis=0, return_counts=True)
    sizes = np.bincount(truth.faces)
    union = sizes[pairs[:, 0]] + np.bincount(labels)[pairs[:, 1]] - common
    found = [a for a, b in pairs[common > 0.6 * union]
             if truth.facts["kinds"][a] == fitted.facts["kinds"][b]]
    recall = np.sum(sizes[found] >= 50) / np.sum(sizes >= 50)
    precision = len(found) / len(np.unique(fitted.faces))
    return 2 * recall * precision / (recall + precision) if found else 0.0
