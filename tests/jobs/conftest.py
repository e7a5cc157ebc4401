import pytest

from tests.support.site import Site


@pytest.fixture(scope="package")
def sites(tmp_path_factory):
    """Each mode's processes, started on first use and then shared, because starting is slow."""
    started = {}

    def site(mode):
        if mode not in started:
            started[mode] = Site(tmp_path_factory.mktemp(mode), mode, lease_seconds=4, threads=1)
        return started[mode].mended()

    yield site
    for each in started.values():
        each.close()


@pytest.fixture(params=["embedded", "celery"])
def site(request, sites):
    return sites(request.param)


@pytest.fixture
def shared_site(sites):
    return sites("celery")
