"""The manual's plots, which a benchmark draws again when it is given --plots."""

import sys
from contextlib import contextmanager

from matplotlib.figure import Figure

from support.programs import ROOT


@contextmanager
def plot(name, panels=1, size=(7, 3.6)):
    """Yields a row of axes, which become docs/images/NAME.png."""
    figure = Figure(figsize=size, layout="constrained")
    axes = figure.subplots(1, panels, squeeze=False)[0]
    for panel in axes:
        panel.grid(alpha=0.3)
    yield axes
    if "--plots" in sys.argv:
        figure.savefig(ROOT / f"docs/images/{name}.png", dpi=100, metadata={"Software": None})
