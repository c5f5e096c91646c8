"""The README's commands run, and the manual's links lead somewhere."""

import re
import shlex
import subprocess
import sys

PROGRAMS = {"python": [sys.executable], "ambs": [sys.executable, "-m", "ambs"]}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)$", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_commands(root, tmp_path):
    for name in ("scripts", "data"):
        (tmp_path / name).symlink_to(root / name)
    lines = "".join(blocks(root / "README.md", "sh")).splitlines()
    commands = [shlex.split(line, comments=True) for line in lines]
    solving = [command for command in commands if command and command[0] in PROGRAMS]
    assert len(solving) >= 2
    for program, *arguments in solving:
        assert b"\ncost " in subprocess.check_output([*PROGRAMS[program], *arguments], cwd=tmp_path)


def test_make_and_snakemake_targets_exist(root):
    text = (root / "README.md").read_text("utf-8")
    targets = set(re.findall(r"(?m)(?:^|`)make (\w+)", text))
    assert {"tables", "test"} <= targets
    subprocess.run(["make", "--dry-run", *targets], cwd=root, check=True, capture_output=True)
    dry_run = [sys.executable, "-m", "snakemake", "--cores", "8", "--dry-run", "--forceall"]
    assert b"table3" in subprocess.check_output(dry_run, cwd=root, stderr=subprocess.STDOUT)


def test_links_lead_somewhere(root):
    for page in [root / "README.md", *(root / "docs").glob("*.md")]:
        links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
        for name, anchor in links:
            target = page.parent / name if name else page
            assert target.exists(), f"{page.name}: {name}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {name}#{anchor}"
