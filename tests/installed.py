"""Installs LSDP outside the checkout, from a wheel and from a git URL, and tries its demo.

It downloads packages, so CI runs it apart from the tests: python -m tests.installed
"""

import re
import subprocess
import sys
import tempfile
import venv
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from tests.support.needs import PROJECT
from tests.support.server import serving


def try_demo(requirement, folder):
    venv.create(folder / "venv", with_pip=True)
    pip = [folder / "venv/bin/pip", "install", "--quiet", "--constraint", PROJECT / "constraints.txt"]
    subprocess.run([*pip, requirement], check=True, cwd=folder)
    visitor = build_opener(ProxyHandler({}), HTTPCookieProcessor())
    with serving([folder / "venv/bin/lsdp", "demo"], folder / "home", cwd=folder) as link:
        assert "The Harbour Dictionary" in visitor.open(link).read().decode()
        page = visitor.open(urljoin(link, "/s/harbour/?q=keel")).read().decode()
        assert "The backbone of a vessel" in page
        assets = re.findall(r'"(/static/[^"]+)"', page)
        assert len(assets) >= 4
        assert all(visitor.open(urljoin(link, asset)).read() for asset in assets)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(
            [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", scratch, PROJECT], check=True
        )
        sources = {"wheel": next(Path(scratch).glob("*.whl")), "git": f"git+{PROJECT.as_uri()}"}
        for name, requirement in sources.items():
            (folder := Path(scratch, name)).mkdir()
            try_demo(requirement, folder)
            print(f"The demo works when installed from {name}.")


if __name__ == "__main__":
    main()
