"""An installed copy must need nothing of the checkout. It borrows this one's dependencies."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]
SCRIPT = """
import sys, onesun, onesun.cli
from starlette.testclient import TestClient
from onesun.web.app import create_app
print(onesun.__file__)
page = TestClient(create_app(), base_url="http://127.0.0.1")
for path in ("/", "/static/page.js", "/static/blocks.css", "/api/langley/example"):
    page.get(path).raise_for_status()
onesun.cli.main()
"""


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_demo_runs_outside_the_checkout(tmp_path, way):
    if way == "git" and not (ROOT / ".git").exists():
        pytest.skip("this is no git checkout")
    source = f"git+{ROOT.as_uri()}"
    if way == "wheel":
        subprocess.run([*PIP, "wheel", *OFFLINE, "-w", tmp_path, ROOT], check=True)
        (source,) = tmp_path.glob("*.whl")
    site, empty = tmp_path / "site", tmp_path / "empty"
    subprocess.run([*PIP, "install", *OFFLINE, "--no-compile", "-t", site, source], check=True)
    empty.mkdir()
    environment = os.environ | {"PYTHONPATH": str(site), "PYTHONIOENCODING": "ascii"}
    command = [sys.executable, "-c", SCRIPT, "demo", "-o", "a17.pdf"]
    done = subprocess.run(command, cwd=empty, env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(os.fsencode(site))
    assert {"a17.toml", "a17_certificate.html", "a17.pdf"} <= {p.name for p in empty.iterdir()}
    assert Path(site, "onesun/examples/cubesat.toml").is_file()
