import pytest
from program import distance, grid, hounsfield, save_nifti
from serving import Server
from workbench import Workbench, chromium


@pytest.fixture
def ball_ct(tmp_path):
    """A ball of bone, of radius 15 mm, at (2, -3, 4)."""
    points, affine = grid(48)
    return save_nifti(tmp_path / "ball.nii.gz", hounsfield(15 - distance(points, (2, -3, 4))), affine)


@pytest.fixture
def server(request, tmp_path):
    """It takes the options of a test's `serve` mark."""
    mark = request.node.get_closest_marker("serve")
    with Server(tmp_path / "data", *(mark.args if mark else ())) as running:
        yield running


@pytest.fixture
def admin(server):
    return server.user("boss", "admin")


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def bench(browser, server):
    bench = Workbench(browser, server)
    yield bench
    bench.context.close()
    assert bench.faults == []
