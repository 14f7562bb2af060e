"""What can be checked of deploy/ with nothing but the test packages."""

import os
import re
import subprocess

from support.clouds import wave
from support.programs import BUILD, PATIENCE, ROOT, environment


def test_the_alerts_use_only_metrics_that_the_coordinator_has():
    used = re.findall(r"skerry_\w+", (ROOT / "deploy/prometheus/alerts.yaml").read_text())
    made = re.findall(r'"(skerry_\w+)"', (ROOT / "server/program/monitor.cc").read_text())
    assert used and {name.removesuffix("_bucket") for name in used} <= set(made)
    assert all(name in (ROOT / "docs/operations.md").read_text() for name in made)


def test_the_slurm_script_keeps_its_store_off_a_shared_tmpdir(skerry):
    shared, tools, scans = (skerry.folder / name for name in ("shared", "tools", "scans"))
    for folder in shared, tools, scans:
        folder.mkdir()
    skerry.write(wave(), "scans/a.csv")
    for name, script in {
            "srun": 'while [[ $1 == -* ]]; do shift; done; exec "$@"',
            "findmnt": f'if [[ $* == *{shared} ]]; then echo lustre; else echo ext4; fi'}.items():
        (tools / name).write_text(f"#!/bin/bash\n{script}\n")
        (tools / name).chmod(0o755)
    path = f"{tools}:{BUILD / 'bin'}:{ROOT / 'deploy'}:{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", ROOT / "deploy/slurm/fit-folder.sbatch", scans, "fits", "--effort", "quick"],
        cwd=skerry.folder, capture_output=True, text=True, timeout=PATIENCE, check=True,
        env=environment({"PATH": path, "TMPDIR": shared, "SLURM_JOB_NUM_NODES": 1}))
    assert (skerry.folder / "fits/a.fit.json").exists()
    assert str(shared) not in re.search(r'"store":"(.*?)"', done.stderr)[1]
