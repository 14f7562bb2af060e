"""The commands and the code in the README and the manual work as they are printed.

Only the coordinator's address is changed, so that no test takes the default port.
"""

import json
import re
import struct
import subprocess

import numpy as np
import pytest
from support.clouds import wave
from support.cluster import free_port
from support.programs import BUILD, ROOT
from support.shell import run_script, save_ply

DEFAULT_ADDRESS = "127.0.0.1:7611"


def commands(page):
    """The page's indented lines, less those that build Skerry and those that show a message."""
    lines = re.findall(r"^ {4}((?:skerry|id=|export SKERRY).*)", (ROOT / page).read_text(), re.M)
    assert lines
    return "\n".join(lines)


def code(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


@pytest.fixture
def folder(skerry):
    (skerry.folder / "examples").symlink_to(ROOT / "examples")
    return skerry.folder


def test_readme(folder):
    address = f"127.0.0.1:{free_port()}"
    first = re.search(r"\./dev run (.*)", (ROOT / "README.md").read_text())[1]
    rest = (commands("README.md").replace(DEFAULT_ADDRESS, address)
            .replace("skerry-server", f"skerry-server --listen {address}")
            .replace("skerry-worker", f"skerry-worker --server {address}"))
    run_script(folder, f"skerry {first}\n{rest}")
    here, there = (json.loads((folder / name).read_text())["front"]
                   for name in ("panel.json", "panel.fit.json"))
    assert here == there
    assert len(np.loadtxt(folder / "faired.csv", delimiter=",", skiprows=1)) == 120


def test_commands(folder, cluster):
    cluster.worker()
    printed = run_script(folder,
                         commands("docs/commands.md").replace(DEFAULT_ADDRESS, cluster.address))
    assert "succeeded" in printed and "INCH" in (folder / "panel.iges").read_text()


def test_input(skerry):
    x, y = wave().T
    skerry.write(np.column_stack([np.arange(80), x, y, x]), "survey.csv")
    skerry.write(np.column_stack([1000 * x, x, y]), "log.csv", header="time,flow,pressure")
    las = bytearray(227)
    struct.pack_into("<4s20xBB70xI4xBHI20x3d", las, 0, b"LASF", 1, 2, 227, 0, 20, 80, *[1e-4] * 3)
    las += (1e4 * np.column_stack([x, x, y, x, x])).astype("<i4").tobytes()
    (skerry.folder / "section.las").write_bytes(las)
    printed = run_script(skerry.folder, commands("docs/input.md"))
    assert re.findall(r"columns +(.*)", printed) == ["2, 3, 4", "time, pressure", "x, z"]


def test_output_and_report(folder):
    save_ply(folder / "second-scan.ply", np.loadtxt(ROOT / "examples/panel.xyz")[::10])
    printed = run_script(folder, commands("docs/output.md") + "\n" + commands("docs/report.md"))
    assert "second-scan.ply: 364 points" in printed
    assert "INCH" in (folder / "panel.step").read_text()


def test_result(skerry, folder, monkeypatch):
    run_script(folder, commands("docs/result.md"))
    monkeypatch.chdir(folder)
    names = {}
    exec(code("docs/result.md", "python")[0], names)
    np.testing.assert_allclose(names["spline"](0), names["spline"](1), atol=1e-9)


def test_python(package, folder, secured, monkeypatch):
    secured.worker()
    for path in secured.ca, secured.token:
        (folder / path.name).symlink_to(path)
    monkeypatch.chdir(folder)
    names = {}
    exec("".join(code("docs/python.md", "python")).replace("head:7611", secured.address), names)
    assert names["outline"].shape == (500, 2) and names["smooth"].shape == (120, 3)
    assert names["result"].best.spline.closed and "SPLINE" in (folder / "eight.dxf").read_text()


@pytest.mark.skipif("-fsanitize" in (BUILD / "CMakeCache.txt").read_text(),
                    reason="A plain program cannot load a library that has a sanitizer.")
def test_cpp(folder):
    include, body = code("docs/cpp.md", "cpp")[0].split("\n", 1)
    (folder / "main.cc").write_text(
        f'{include}\n#include <cstdio>\nint main() {{{body}printf("%g", middle[1]);}}')
    subprocess.run(["g++", "-std=c++17", "main.cc", f"-I{ROOT}/client/api/include",
                    f"-L{BUILD}/lib", f"-Wl,-rpath,{BUILD}/lib", "-lskerry"], cwd=folder,
                   check=True)
    assert float(run_script(folder, "./a.out")) == pytest.approx(1, abs=0.1)
