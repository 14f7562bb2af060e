"""The help, and what is made from it: it is complete, and its examples work."""

import re
import shlex
import subprocess

import pytest
from support.clouds import hill, ring, wave
from support.programs import BUILD, ROOT
from support.shell import run_script, save_ply


def commands(skerry):
    listing = skerry.run("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    return re.findall(r"^  ([a-z]+) ", listing, re.MULTILINE)


def options(text):
    """Each option's name, what the help shows for its value, and its description."""
    entries = re.findall(r"^  (?:-\w, )?(--[a-z-]+)( \S+)?(.*(?:\n {28}.*)*)", text, re.MULTILINE)
    return [(name, value.strip(), " ".join(meaning.split())) for name, value, meaning in entries]


def test_every_command_gives_its_defaults_and_exit_statuses(skerry):
    for command in commands(skerry):
        text = skerry.run(command, "--help").stdout
        for name, value, meaning in options(text):
            assert not value or "(default: " in meaning or "required" in meaning, name
        statuses = re.findall(r"^  (\d)  \w", text.split("Exit status:\n")[1], re.MULTILINE)
        assert "".join(statuses) == ("0123" if command in ("fit", "fair", "result") else "012")
        assert max(map(len, text.splitlines())) <= 80


def test_the_manual_has_every_command_and_option(skerry):
    manual = "".join((ROOT / "docs" / page).read_text() for page in ("commands.md", "options.md"))
    for command in commands(skerry):
        text = skerry.run(command, "--help").stdout
        assert f"skerry {command}" in manual
        for name in [name for name, _, _ in options(text)] + re.findall(r"SKERRY_\w+", text):
            assert name in manual


def test_the_manual_has_the_same_choices_and_defaults(skerry):
    manual = (ROOT / "docs/options.md").read_text().replace("\\|", "|")
    choices = [entry for entry in options(skerry.run("fit", "--help").stdout) if "|" in entry[1]]
    assert len(choices) >= 8
    for name, value, meaning in choices:
        default = re.search(r"\(default: (\w+)\)", meaning)[1]
        assert re.search(re.escape(f"| `{name} {value}` | ") + f"`?{default}`? ", manual), name


def test_the_examples_work(skerry, cluster):
    cluster.worker()
    (skerry.folder / "scans").mkdir()
    for name in "scan.ply", "rescan.ply", "scans/a.ply":
        save_ply(skerry.folder / name, hill(200))
    skerry.write(hill(200), "scan.xyz")
    skerry.write(wave(), "outline.csv")
    skerry.write(wave(), "track.csv")
    skerry.write(ring(), "section.csv")
    skerry.write(hill(9).repeat(2, axis=1), "survey.csv")
    script = [f"id=$(skerry fit outline.csv --effort quick --detach --server {cluster.address})"]
    for command in ["--help", *commands(skerry)]:
        text = skerry.run(command, "--help").stdout
        examples = text.split("Examples:\n")[1].split("\n\n")[0]
        assert f"{command}" in examples
        if command == "jobs":  # This and the later ones would dial the default address.
            script.append(f"export SKERRY_SERVER={cluster.address}")
        script.append(examples.replace("cluster:7611", cluster.address))
    run_script(skerry.folder, "\n".join(script))
    for name in "outline.dxf", "scans/a.step", "smooth.csv", "scan.iges", "coloured.ply":
        assert (skerry.folder / name).stat().st_size > 0


@pytest.mark.parametrize("arguments, cause", [
    ((), "Commands:"), (("fti", "a.csv"), '"fti" is not a command'),
    (("--json", "jobs"), "comes first"), (("fit",), "skerry fit --help"),
    (("fit", "a.csv", "--degree"), "--degree needs a value"),
    (("inspect", "a.csv", "b.csv"), 'further argument "b.csv"'),
    (("fair", "a.csv", "--islands", 2), 'does not know "--islands"')])
def test_a_wrong_call_points_to_the_help(skerry, arguments, cause):
    assert cause in skerry.run(*arguments, status=2).stderr


def test_version(skerry):
    assert re.fullmatch(r"skerry \d+\.\d+\.\d+\n", skerry.run("--version").stdout)


@pytest.mark.parametrize("line, offered", [
    ("skerry ex", ["export"]), ("skerry fit --tol", ["--tolerance"]),
    ("skerry fit --effort t", ["thorough"]), ("skerry fair --method g", ["genetic"]),
    ("skerry fit sc", []), ("skerry-worker --thr", ["--threads"])])
def test_completion(line, offered):
    words = line.split()
    call = shlex.join([str(BUILD / "bin" / words[0]), words[-1], words[-2]])
    script = (f'source "$0"; COMP_WORDS=({line}); COMP_CWORD={len(words) - 1}; _skerry {call}; '
              'echo "${COMPREPLY[@]}"')
    source = ROOT / "deploy/package/completion.bash"
    assert subprocess.check_output(["bash", "-c", script, source], text=True).split() == offered
