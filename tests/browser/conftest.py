import pytest

from browser import stage


@pytest.fixture
def page(chromium):
    with stage.browser_page(chromium) as page:
        yield page


@pytest.fixture
def measured(shared):
    return shared / "data/femtosoft/042194.12H"
