import pytest


def long(*cases):
    """These cases of a parametrised test are left to `make test-all`."""
    return [pytest.param(*(case if isinstance(case, tuple) else [case]), marks=pytest.mark.long) for case in cases]
