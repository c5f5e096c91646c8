"""How the Makefile picks a Python, among scripts that each claim a version."""

import shutil
import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("present", "picked"),
    [
        ({"python3": 10, "python3.12": 12}, "python3.12"),
        ({"python3": 14, "python3.11": 11}, "python3.11"),
        ({"python3": 14}, "python3"),
        ({"python3": 10}, None),
    ],
)
def test_setup_takes_a_supported_python_from_the_path(root, tmp_path, present, picked):
    for name in ("Makefile", "requirements.txt", "pyproject.toml"):
        shutil.copy(root / name, tmp_path)
    for name, minor in present.items():
        claim = f"import sys; sys.version_info = (3, {minor});"
        (tmp_path / name).write_text(
            f'#!/bin/sh\n[ "$1" = -c ] && exec "{sys.executable}" -c "{claim} $2"\n'
            f"echo {name} was asked; exit 1\n"
        )
        (tmp_path / name).chmod(0o755)
    options = {"cwd": tmp_path, "env": {"PATH": str(tmp_path)}, "capture_output": True}
    done = subprocess.run([shutil.which("make"), "setup"], text=True, **options)
    if picked:
        assert f"\n{picked} was asked" in done.stdout
    else:
        assert "ambs needs Python 3.11 to 3.14" in done.stderr
