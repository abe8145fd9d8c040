from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from georisk.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data that sits beside the checkout and is not ours to commit."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the reference data in ../shared")
    return folder


@pytest.fixture(scope="session")
def cli():
    """Run a command in this process; the result has exit_code, stdout and stderr."""
    return lambda *args: CliRunner().invoke(main, [str(a) for a in args], catch_exceptions=False)
