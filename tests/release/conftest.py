from pathlib import Path

import pytest
from commands import run_commands

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface"))


@pytest.fixture(scope="session", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder of one frozen release. Each is held for ever."""
    return request.param


@pytest.fixture(scope="session")
def runs(release, tmp_path_factory):
    """What the current program gives for the release's command lines."""
    return run_commands(release, tmp_path_factory.mktemp("commands"))
