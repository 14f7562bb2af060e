import pickle

import numpy as np
import pytest
from support import blocks


def test_a_solid_has_typed_parts(package):
    result = package.fit(blocks.scan(), shape="solid", effort="quick",
                         objectives=["error", "faces"])
    solid = result.best.solid
    assert solid.closed and solid.vertices.shape == (10, 3) and result.best.metrics["faces"] == 7
    (hole,) = (face for face in solid.faces if face.kind == "cylinder")
    assert hole.reversed and hole.radius == pytest.approx(blocks.RADIUS, abs=0.003)
    assert hole.half_angle is None and abs(hole.axis[2]) == pytest.approx(1)
    assert np.hypot(*hole.surface(0.3, 0.5)[:2]) == pytest.approx(blocks.RADIUS, abs=0.005)
    for ((edge, _),) in hole.loops:
        rim = solid.edges[edge]
        assert rim.kind == "circle" and rim.radius == pytest.approx(hole.radius) and not rim.open
        assert rim.curve(rim.curve.domain[0]) == pytest.approx(solid.vertices[rim.start])
    assert solid.relations
    for relation in solid.relations:
        cosine = abs(solid.faces[relation.first].axis @ solid.faces[relation.second].axis)
        assert cosine == pytest.approx({"parallel": 1, "square": 0}[relation.kind], abs=1e-9)


def test_an_open_shell_comes_with_its_exception(package):
    with pytest.raises(package.OpenShellError, match="open edge") as caught:
        package.fit(blocks.half_scan(), shape="solid", effort="quick")
    shell = pickle.loads(pickle.dumps(caught.value)).result.best.solid
    assert not shell.closed and any(edge.open for edge in shell.edges)
