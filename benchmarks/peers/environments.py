"""Give each peer a virtual environment of its own, so that its pins disturb nothing."""

import re
import subprocess
import sys
import venv
from importlib import metadata
from pathlib import Path


def environment(folder: Path, package: str, version: str, without: str = "") -> Path:
    """The Python of an environment that holds the package, and all that it requires but one."""
    home = folder / f"{package}-{version}"
    python, finished = home / "bin/python", home / "installed"
    if not finished.exists():
        print(f"Installing {package} {version} in {home}", file=sys.stderr)
        venv.create(home, clear=True, with_pip=True, symlinks=True)
        install = [str(python), "-m", "pip", "install", "--quiet", "--no-warn-conflicts"]
        subprocess.run([*install, "--no-deps", f"{package}=={version}"], check=True)
        (installed,) = metadata.distributions(
            name=package, path=[str(path) for path in home.glob("lib/*/site-packages")]
        )
        required = [r for r in installed.requires or [] if re.split(r"[^\w.-]", r)[0] != without]
        subprocess.run([*install, *required], check=True)
        finished.touch()
    return python
