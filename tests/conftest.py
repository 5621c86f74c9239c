import pytest

from alm_helpers.immunization.solver import _cbc_path


@pytest.fixture(params=["cbc", "highs"])
def solver(request):
    if request.param == "cbc" and not _cbc_path():
        pytest.skip("CBC is not installed")
    return request.param
