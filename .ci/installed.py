"""Install the package outside the checkout, from a wheel and from a git URL, and use each copy as a newcomer would.

Run it with `PYTHONPATH=. uv run python .ci/installed.py`. The wheel holds the working tree, the URL the last commit.
"""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import expect

from kposterior_dashboard.server.serve import free_port
from tests.browser.harness import browsing

CHECKOUT = Path(__file__).resolve().parents[1]
PATIENCE = 600  # seconds; a new copy compiles its kernels first
JUPYTER = ("ipykernel", "nbclient")
# Nothing may lead an installed copy back to the checkout.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "VIRTUAL_ENV")}


def output(*command: str | Path, folder: Path) -> str:
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, stdout=subprocess.PIPE, timeout=PATIENCE, check=True)
    return done.stdout.decode()


def wheel(folder: Path) -> str:
    output("uv", "build", "--quiet", "--out-dir", "dist", CHECKOUT, folder=folder)
    return str(next(folder.glob("dist/*.whl")))


def git_url(folder: Path) -> str:
    return f"git+{CHECKOUT.as_uri()}@{output('git', '-C', CHECKOUT, 'rev-parse', 'HEAD', folder=folder).strip()}"


def install(requirement: str, folder: Path) -> Path:
    output("uv", "venv", "--quiet", "--python", sys.executable, "environment", folder=folder)
    output("uv", "pip", "install", "--quiet", "--python", "environment", requirement, *JUPYTER, folder=folder)
    return folder / "environment" / "bin" / "kposterior"


def check_estimate(kposterior: Path, folder: Path) -> None:
    printed = output(kposterior, "estimate", "football", "--export", "report,posterior-json", folder=folder)
    print(printed)
    assert json.loads((folder / "posterior.json").read_bytes())["k"] == 11
    assert "11 communities" in printed
    assert "11 communities" in (folder / "report.html").read_text(encoding="utf-8")


def check_notebook(kposterior: Path, folder: Path) -> None:
    notebook = Path(shutil.copy(CHECKOUT / "notebooks/tutorial.ipynb", folder))
    output(kposterior.with_name("jupyter-execute"), "--inplace", notebook, folder=folder)
    executed = notebook.read_text(encoding="utf-8")
    assert "Checks passed" in executed and "slices of something continuous" in executed
    assert "We estimated k, the number of communities" in executed and "data:image/png" in executed
    assert "<svg" in (folder / "communities.svg").read_text(encoding="utf-8")


def check_serve(kposterior: Path, folder: Path) -> None:
    port = free_port()
    server = subprocess.Popen([kposterior, "serve", "--port", str(port), "--no-browser"], cwd=folder, env=ENVIRONMENT)
    try:
        wait_until_listening(server, port)
        print("The page says:", verdict_at(f"http://127.0.0.1:{port}/?sample=football"))
        server.send_signal(signal.SIGINT)
        assert server.wait(60) in (0, 130)
    finally:
        server.kill()
        server.wait()


def wait_until_listening(server: subprocess.Popen[bytes], port: int) -> None:
    deadline = time.monotonic() + PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        with socket.socket() as client:
            if client.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.2)
    sys.exit("The server did not start.")


def verdict_at(address: str) -> str:
    with browsing() as browser:
        page = browser.new_page()
        page.goto(address, timeout=1000 * PATIENCE)
        headline = page.locator("#headline")
        expect(headline).to_contain_text("Most likely 11 communities", timeout=1000 * PATIENCE)
        return headline.inner_text()


if __name__ == "__main__":
    # A shell starts background jobs with Ctrl-C ignored, and the server would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for source in (wheel, git_url):
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            folder = Path(scratch)
            requirement = source(folder)
            print(f"Installing {requirement}", flush=True)
            command = install(requirement, folder)
            check_estimate(command, folder)
            check_serve(command, folder)
            if source is wheel:
                check_notebook(command, folder)
