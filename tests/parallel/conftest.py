import pytest

from parallel.rig import Rig


@pytest.fixture(scope="package")
def lasting_rig(tmp_path_factory):
    rig = Rig(tmp_path_factory.mktemp("dask"))
    yield rig
    rig.close()


@pytest.fixture
def rig(lasting_rig):
    lasting_rig.staff(2)
    return lasting_rig


@pytest.fixture
def doomed_rig(tmp_path):
    """A scheduler of the test's own, without workers."""
    rig = Rig(tmp_path)
    yield rig
    rig.close()
