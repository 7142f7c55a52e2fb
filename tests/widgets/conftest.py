import pytest

import frogwidgets as fw
from widgets.driver import Driver


@pytest.fixture
def bench():
    driver = Driver(fw.Workbench(client=False))
    yield driver
    driver.workbench.close()


@pytest.fixture(scope="session")
def trace():
    pulse = fw.simulate.chirped(gdd_fs2=400, tod_fs3=9000)
    return fw.simulate.trace(pulse, noise=0.005, size=64)


@pytest.fixture(scope="session")
def result(trace):
    return fw.retrieve(trace)
