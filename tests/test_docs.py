import importlib
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from lowfloor.cli.main import lowfloor as commands

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.S | re.M)


def command_lines(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    calls = [line for line in lines if re.match("lowfloor [a-z]", line)]
    return [shlex.split(line, comments=True)[1:] for line in calls]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), namespace)


@pytest.mark.parametrize("page", list(filter(command_lines, PAGES)), ids=lambda page: page.name)
def test_command_examples_use_flags_that_exist(page):
    for name, *words in command_lines(page):
        options = commands.get_command(None, name).params
        known = {flag for option in options for flag in (*option.opts, *option.secondary_opts)}
        assert {word for word in words if re.match("--?[a-z]", word)} <= known


@every_page
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


@pytest.mark.parametrize("package", ["model", "analysis", "hdl", "sim", "cli"])
def test_every_public_name_loads_and_is_documented(package):
    module = importlib.import_module(f"lowfloor.{package}")
    for name in module.__all__:
        assert getattr(module, name).__doc__
        assert f"`{name}`" in text_of(ROOT / "docs" / "python.md")


def test_the_tutorial_leads_from_a_matrix_to_a_core_in_a_project(lowfloor, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("h.txt").write_text(blocks(TUTORIAL, "text")[0])
    for arguments in command_lines(TUTORIAL):
        outcome = lowfloor(*arguments)
        assert outcome.status == 0, outcome.err
    assert lowfloor("code", "my.toml", "--json").json["k"] == 64
    core = Path("my_decoder/my_decoder.v")
    assert core.read_bytes() == Path("again/my_decoder.v").read_bytes()

    if shutil.which("iverilog"):
        Path("receiver.v").write_text(blocks(TUTORIAL, "verilog")[0])
        compiled = subprocess.run(["iverilog", "receiver.v", core], capture_output=True, text=True)
        assert (compiled.returncode, compiled.stderr) == (0, "")
