import pytest


@pytest.fixture(params=["hybrid", "rcss", "apm-bc", "sr"])
def method(request):
    return request.param
