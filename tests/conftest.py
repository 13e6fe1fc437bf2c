from hypothesis import HealthCheck, settings

# No deadline: a first call may compile or import. Speed is measured in benchmarks/.
settings.register_profile(
    "suite",
    deadline=None,
    derandomize=True,
    database=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.data_too_large],
)
settings.load_profile("suite")


def pytest_make_parametrize_id(val, argname):
    """Number file contents instead of spelling them: a gzip holds the time, and workers must agree on every id."""
    return argname if isinstance(val, bytes) else None
