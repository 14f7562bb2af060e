"""Fits B-spline and NURBS curves and surfaces to point clouds.

    result = skerry.fit(points, tolerance=0.01)
    spline = result.best.to_scipy()
"""

from ._client import Client, Job, Status
from ._errors import (AccessError, Error, InputError, JobError, OpenShellError, ToleranceError,
                      UnavailableError)
from ._fit import fair, fit
from ._options import Options
from ._result import Member, Result, load
from ._solid import Edge, Face, Relation, Solid
from ._splines import Curve, Segment, Surface

__all__ = ["AccessError", "Client", "Curve", "Edge", "Error", "Face", "InputError", "Job",
           "JobError", "Member", "OpenShellError", "Options", "Relation", "Result", "Segment",
           "Solid", "Status", "Surface", "ToleranceError", "UnavailableError", "fair", "fit",
           "load"]
