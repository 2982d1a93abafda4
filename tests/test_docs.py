"""The manual's examples run and print what is shown, and its links lead somewhere."""

import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import chdir, redirect_stdout
from dataclasses import dataclass
from itertools import groupby, takewhile
from pathlib import Path

import pytest
import typer
import yaml
from command_line import call

from cascade._cli import app

ROOT = Path(__file__).parents[1]
README, TUTORIAL = ROOT / "README.md", ROOT / "docs" / "tutorial.md"
MANUAL = sorted((ROOT / "docs").glob("*.md"))
PAGES = [README, *MANUAL, *sorted(ROOT.glob("recipes/*/README.md"))]
PROGRAM = typer.main.get_command(app)
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@dataclass
class Example:
    language: str
    code: str
    shown: str | None = None

    @property
    def can_run(self):
        return not self.code.startswith("# Needs ")


def examples(page):
    """A `text` block shows the output of the block before it."""
    found = []
    for language, code in FENCE.findall(page.read_text("utf-8")):
        if language == "text":
            assert found[-1].shown is None
            found[-1].shown = code
        else:
            assert language in ("sh", "python", "yaml", "make"), (
                f"nothing checks this block:\n{code}"
            )
            found.append(Example(language, code))
    return found


def prose(page):
    return FENCE.sub("", page.read_text("utf-8"))


def pipelines(script):
    """The commands of each line, as lists of words."""
    for line in script.replace("\\\n", "").splitlines():
        words = shlex.split(line, comments=True)
        if words:
            yield [list(command) for bar, command in groupby(words, "|".__eq__) if not bar]


def run_cascade(arguments, given=b""):
    lines, _ = call(*arguments, input=given)
    return "".join(f"{line}\n" for line in lines).encode()


def run_program(words, given=b""):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path, "MAKEFLAGS": ""}
    done = subprocess.run(words, input=given, capture_output=True, env=environment, timeout=300)
    assert done.returncode == 0, (words, done.stderr.decode())
    return done.stdout


def run_shell(script):
    """A script with `cascade` commands may use only pipes, `>` and `cd`."""
    if not re.search(r"(^|\| )cascade ", script, re.MULTILINE):
        return run_program(["bash", "-ec", script]).decode()
    printed = b""
    for commands in pipelines(script):
        flowing = b""
        for name, *arguments in commands:
            file = None
            if arguments[-2:-1] == [">"]:
                *arguments, _, file = arguments
            if name == "cd":
                os.chdir(*arguments)
            elif name == "cascade":
                flowing = run_cascade(arguments, flowing)
            else:
                flowing = run_program([name, *arguments], flowing)
            if file:
                Path(file).write_bytes(flowing)
                flowing = b""
        printed += flowing
    return printed.decode()


def assert_shown(shown, printed):
    pattern = ".*".join(map(re.escape, shown.strip().split("...")))
    assert re.fullmatch(pattern, printed.strip(), re.DOTALL), f"shown:\n{shown}printed:\n{printed}"


def run_page(page, folder):
    variables = {}
    with chdir(folder):
        for example in examples(page):
            if not example.can_run:
                continue
            with redirect_stdout(io.StringIO()) as printed:
                if example.language == "python":
                    exec(compile(example.code, page, "exec"), variables)
                elif example.language == "sh":
                    printed.write(run_shell(example.code))
                else:  # a file, which its first line names
                    name = re.match(r"# (\S+)\n", example.code)[1]
                    Path(name).write_text(example.code, "utf-8")
            if example.shown is not None:
                assert_shown(example.shown, printed.getvalue())


@pytest.fixture(scope="module")
def tutorial(tmp_path_factory):
    """The folder that the tutorial leaves, in which the other pages go on."""
    folder = tmp_path_factory.mktemp("tutorial")
    run_page(TUTORIAL, folder)
    return folder


def test_the_tutorial_ends_with_subtitles(tutorial):
    assert sorted(path.name for path in (tutorial / "subs").iterdir()) == ["03.de.srt", "03.en.srt"]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page != TUTORIAL and any(each.can_run for each in examples(page))],
    ids=lambda page: page.name,
)
def test_the_examples_run_and_print_what_is_shown(page, tutorial, tmp_path):
    run_page(page, shutil.copytree(tutorial, tmp_path / "work"))


def test_the_readme_shows_what_the_demo_prints():
    assert_shown(examples(README)[0].shown, run_cascade(["demo"]).decode())


def check_cascade(arguments):
    command = PROGRAM
    while hasattr(command, "get_command"):
        name, *arguments = arguments
        command = command.get_command(None, name)
        assert command, f"there is no command {name}"
    command.make_context(name, list(takewhile(lambda word: word != ">", arguments)))


def check_make(arguments, folder):
    if arguments[:1] == ["-C"]:
        folder, arguments = ROOT / arguments[1], arguments[2:]
    is_recipe = (folder / "conf.yaml").exists()
    makefile = (ROOT / "recipes/recipe.mk" if is_recipe else folder / "Makefile").read_text("utf-8")
    for word in arguments:
        name, is_variable, value = word.partition("=")
        if name == "SYSTEMS":
            conf = yaml.safe_load((folder / "conf.yaml").read_text("utf-8"))
            known = {
                "all",
                *conf["systems"],
                *conf.get("comparisons", ()),
                *conf.get("commands", ()),
            }
            assert set(value.split()) <= known
        elif is_variable:
            assert re.search(rf"\b{name}\b", makefile), word
        elif not name.startswith("-"):
            assert re.search(rf"^{name}:", makefile, re.MULTILINE), word


@each_page
def test_the_examples_that_cannot_run_have_real_commands_and_options(page):
    folder = ROOT if page.parent.name == "docs" else page.parent
    if page.name == "recipes.md":
        folder = ROOT / "recipes" / "template"
    for number, example in enumerate(examples(page)):
        if example.can_run:
            continue
        assert example.language == "sh"
        assert example.shown is None or (page, number) == (README, 0), "its output is unchecked"
        for commands in pipelines(example.code):
            for name, *arguments in commands:
                if name == "cascade":
                    check_cascade(arguments)
                elif name == "make":
                    check_make(arguments, folder)
                elif [name, *arguments[:1]] == ["python", "-m"]:
                    assert (ROOT / f"{arguments[1].replace('.', '/')}.py").exists()


def options(command):
    for option in command.params:
        yield from [*option.opts, *option.secondary_opts]
    for name in command.list_commands(None) if hasattr(command, "get_command") else ():
        yield from options(command.get_command(None, name))


def test_the_options_that_the_text_names_exist():
    of_queues = (ROOT / "cascade/_parallel/targets.py").read_text("utf-8")
    of_others = "--help --memory-limit --scheduler-file --arc_type --keep_isymbols --keep_osymbols"
    known = {*options(PROGRAM), *re.findall(r"--[\w-]+", of_queues), *of_others.split()}
    for page in PAGES:
        if page.name != "speed.md":  # which has the benchmark's and the peers' too
            assert set(re.findall(r"--[a-z][\w-]+", prose(page))) <= known, page


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_to_files_and_headings(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    assert [page.name for page in MANUAL if f"(docs/{page.name})" not in prose(README)] == []


def test_the_picture_has_every_folder_of_the_package():
    picture = (ROOT / "docs/architecture.svg").read_text("utf-8")
    folders = {path.parent.name for path in ROOT.glob("cascade/*/__init__.py")}
    assert set(re.findall(r">(_\w+)<", picture)) == folders
