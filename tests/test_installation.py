"""The built package, run outside the checkout."""

import subprocess
import sys
import zipfile

import pytest


@pytest.mark.slow
def test_the_wheel_proves_checks_and_archives(root, tmp_path, python):
    subprocess.run(
        [sys.executable, "-m", "build", "--outdir", tmp_path, root], check=True, capture_output=True
    )
    (wheel,) = tmp_path.glob("*.whl")
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    assert {path.name for path in (tmp_path / "site").iterdir() if "." not in path.name} == {
        "certify",
        "search",
    }

    environment = {"PYTHONPATH": str(tmp_path / "site")}
    assert str(tmp_path) in python("-c", "import certify; print(certify.__file__)", env=environment).out
    for command in (
        ["prove", "--word", "LR"],
        ["check"],
        ["archive", "--out", "all.zip"],
        ["report", "--out", "r.html"],
    ):
        ran = python("-m", "certify", *command, env=environment)
        assert ran.code == 0, ran.err
