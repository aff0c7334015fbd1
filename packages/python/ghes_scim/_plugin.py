"""The pytest plugin. Every suite in the environment loads it, so it does nothing until a test asks for `ghes`."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass

import pytest

from ._client import GhesError
from ._sandbox import Sandbox
from ._server import Server, server_of, start


@dataclass
class _Use:
    sandbox: Sandbox
    is_clean: bool = False
    """The test has come to its end with no problem."""
    has_told: bool = False


_uses: dict[pytest.Item, _Use] = {}


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "ghes(seed=None, settings=None): how the test's sandbox starts")


@pytest.hookimpl(trylast=True)
def pytest_runtest_call(item: pytest.Item) -> None:
    """Runs after a test that has passed so far. The end of a fixture could only add an error to a pass."""
    if use := _uses.get(item):
        problems = use.sandbox.problems()
        use.is_clean, use.has_told = not problems, bool(problems)
        _fail_on(problems)


@pytest.fixture(scope="session")
def ghes_server() -> Iterator[Server]:
    """The server that GHES_URL names, or else one that is started for this process."""
    with ExitStack() as stack:
        try:
            server = server_of(os.environ) if os.environ.get("GHES_URL") else stack.enter_context(start())
        except GhesError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        yield server


@pytest.fixture
def ghes(request: pytest.FixtureRequest, ghes_server: Server) -> Iterator[Sandbox]:
    """A GHES for this test alone, as `@pytest.mark.ghes` describes it.

    The test fails on a finding, a note or a fault that never fired.
    """
    marker = request.node.get_closest_marker("ghes")
    if marker and marker.args:
        pytest.fail("The marker ghes takes only keyword arguments, such as seed and settings.", pytrace=False)
    try:
        sandbox = ghes_server._create_sandbox(marker.kwargs if marker else {})
    except GhesError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    _uses[request.node] = _Use(sandbox)
    yield sandbox
    use = _uses.pop(request.node)
    problems = sandbox._close()
    if use.is_clean:
        # These came while another fixture cleaned up.
        _fail_on(problems)
    elif problems and not use.has_told:
        # pytest shows this with the test's own failure, whose cause it often is.
        print("\n".join(problems))


def _fail_on(problems: list[str]) -> None:
    if problems:
        pytest.fail("\n".join(problems), pytrace=False)
