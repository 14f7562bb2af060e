"""What `fit` prints and writes, and how it ends."""

import json
import os
import pty
import resource
import subprocess

import numpy as np
import pytest
from support.clouds import helix, ring, wave
from support.programs import BUILD, ROOT, environment

QUICK = ("--effort", "quick", "--islands", 2, "--threads", 1)


def names(skerry):
    return sorted(path.name for path in skerry.folder.iterdir())


def test_the_default_output_and_the_summary(skerry):
    done = skerry.run("fit", ROOT / "examples/eight.csv", *QUICK)
    result = json.loads((skerry.folder / "eight.fit.json").read_text())
    assert names(skerry) == ["eight.fit.json"]
    assert "612 points" in done.stdout and "\033" not in done.stderr
    topics = {line.split()[0] for line in done.stdout.splitlines() if line}
    assert {"columns", "shape", "order", "noise", "outliers"} <= topics
    [marked] = [line for line in done.stdout.splitlines() if "recommended" in line]
    assert int(marked.split()[0]) == result["recommended"]
    assert {task["kind"] for task in result["history"]} == {
        f"TASK_KIND_{kind}" for kind in ("PLAN", "EPOCH", "MERGE", "FINISH", "SELECT")}


def test_standard_input_and_several_outputs(skerry):
    text = "".join(f"{x} {y}\n" for x, y in wave())
    printed = skerry.json("fit", "-", *QUICK, "-o", "-", "-o", "{}.JSON", "-o", "{}.svg",
                          stdin=text)
    assert names(skerry) == ["stdin.JSON", "stdin.svg"]
    assert printed == json.loads((skerry.folder / "stdin.JSON").read_text())


def test_a_bad_file_does_not_stop_the_others(skerry):
    skerry.write(wave(), "a.csv")
    skerry.write(np.ones((9, 2)), "b.csv")
    skerry.write(wave(), "d.csv")
    done = skerry.run("fit", "a.csv", "b.csv", "c.csv", "d.csv", *QUICK, status=2)
    assert "b.csv" in done.stderr and "distinct" in done.stderr and "c.csv" in done.stderr
    assert [name for name in names(skerry) if "fit" in name] == ["a.fit.json", "d.fit.json"]


@pytest.mark.parametrize("text, options, cause", [
    ("", (), "no points"), ("1,2\n" * 9, (), "distinct"),
    ("".join(f"{k},{2 * k},{3 * k}\n" for k in range(30)), ("--shape", "surface"), "line"),
    ("1,2\n3,4\n5,six\n", (), "row 3"), ("0," * 64 + "1\n", (), "64 dimensions"),
    ("1,2\n3," + "4" * 2**20, (), "1 MiB")],
    ids=["empty", "same", "collinear", "word", "wide", "long"])
def test_wrong_input_names_its_cause(skerry, text, options, cause):
    assert cause in skerry.run("fit", "-", *options, stdin=text, status=2).stderr
    assert names(skerry) == []


def test_a_missed_tolerance_still_writes_the_closest(skerry):
    done = skerry.run("fit", skerry.write(wave()), *QUICK, "--control-points", 4,
                      "--tolerance", 1e-4, status=3)
    assert "--tolerance" in done.stderr and done.stderr.count("misses it by") == 1
    assert json.loads((skerry.folder / "points.fit.json").read_text())["tolerance_missed"]


@pytest.mark.parametrize("arguments, cause", [
    (("-o", "missing/out.json"), "no folder"),
    (("-o", "out.docx"), ".json"),
    (("-o", "points.csv"), "replace an input"),
    (("-o", "link.csv"), "replace an input"),
    (("-o", "folder.json"), "is a folder"),
    (("-o", "a.json", "-o", "./a.json"), "twice"),
    (("other.csv", "-o", "a.json"), "{}"),
    (("folder.json/points.csv",), "stems"),
    (("--shape", "curve", "-o", "out.stl"), "out.stl"),
    (("-", "-", "-o", "-"), "once")])
def test_outputs_are_checked_before_the_fit(skerry, arguments, cause):
    skerry.write(wave())
    (skerry.folder / "folder.json").mkdir()
    (skerry.folder / "link.csv").symlink_to("points.csv")
    assert cause in skerry.run("fit", "points.csv", *arguments, status=2).stderr
    assert names(skerry) == ["folder.json", "link.csv", "points.csv"]


def test_a_later_input_with_the_same_stem_keeps_the_earlier_fit(skerry):
    for name in "part.csv", "part.txt", "./part.txt":
        skerry.run("fit", skerry.write(wave(), name), *QUICK)
    sources = {path.name: os.path.basename(json.loads(path.read_text())["source"]["name"])
               for path in skerry.folder.glob("*.json")}
    assert sources == {"part.fit.json": "part.txt", "part-1.fit.json": "part.csv"}


def test_a_format_that_proves_unfit_loses_nothing(skerry):
    (skerry.folder / "points.fit.json").write_text("older")
    done = skerry.run("fit", skerry.write(helix()), *QUICK, "-o", "out.stl", status=1)
    [saved] = skerry.folder.glob("points-*.fit.json")
    assert saved.name in done.stderr and json.loads(saved.read_text())["front"]
    assert (skerry.folder / "points.fit.json").read_text() == "older"


def test_a_full_disk_keeps_the_old_file_and_prints_the_fit(skerry):
    (skerry.folder / "out.json").write_text("older")
    done = subprocess.run(
        [BUILD / "bin/skerry", "fit", skerry.write(wave()), "--effort", "quick", "-o", "out.json"],
        cwd=skerry.folder, env=environment({"TMPDIR": skerry.folder}), capture_output=True,
        text=True, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
    assert done.returncode == 1 and "Cannot write out.json" in done.stderr
    assert json.loads(done.stdout[done.stdout.index("{"):])["front"]
    assert names(skerry) == ["out.json", "points.csv"]
    assert (skerry.folder / "out.json").read_text() == "older"


def test_writing_follows_a_link_and_keeps_the_mode(skerry):
    target = skerry.folder / "target.json"
    target.touch(mode=0o600)
    (skerry.folder / "link.json").symlink_to(target)
    skerry.run("fit", skerry.write(wave()), *QUICK, "-o", "link.json")
    assert json.loads(target.read_text())["front"] and target.stat().st_mode & 0o777 == 0o600


def test_a_file_name_stays_text(skerry):
    name = os.fsdecode(b'a\xff"\x1b[2J.csv')
    done = skerry.run("fit", skerry.write(wave(), name), *QUICK, "-o", "out.json")
    assert "\033" not in done.stdout + done.stderr
    assert json.loads((skerry.folder / "out.json").read_text())["source"]["name"].endswith("2J.csv")


def test_a_terminal_gets_a_progress_bar(skerry):
    master, terminal = pty.openpty()
    with subprocess.Popen([BUILD / "bin/skerry", "fit", skerry.write(ring()), "--effort", "quick"],
                          cwd=skerry.folder, env=environment({"TERM": "xterm"}),
                          stdout=subprocess.DEVNULL, stderr=terminal):
        os.close(terminal)
        shown = b""
        while b"wrote" not in shown:
            shown += os.read(master, 4096)
    os.close(master)
    assert b"\r[" in shown and b"\r\033[Kskerry: wrote" in shown
