"""Times a whole process for the benchmarks."""

import subprocess
import sys

from support.programs import environment

# A child's peak memory starts at its parent's, so a bare interpreter stands between.
METER = """
import resource, subprocess, sys, time
start = time.monotonic()
subprocess.run(sys.argv[2:], timeout=float(sys.argv[1]), check=True, stderr=subprocess.DEVNULL)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(time.monotonic() - start, peak / 1024, file=sys.stderr)
"""


def metered(command, patience=600):
    """The command's standard output, its seconds, and its peak memory in MB."""
    done = subprocess.run([sys.executable, "-S", "-c", METER, str(patience), *map(str, command)],
                          capture_output=True, text=True, env=environment(), check=True)
    seconds, megabytes = map(float, done.stderr.split())
    return done.stdout, seconds, megabytes
