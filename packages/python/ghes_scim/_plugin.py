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
    problems: list[str] | None = None
    """Those at the end of the test, or `None` if it failed or was skipped before that."""


_uses: dict[pytest.Item, _Use] = {}


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "ghes(seed=None, settings=None): how the test's sandbox starts")


@pytest.hookimpl(trylast=True)
def pytest_runtest_call(item: pytest.Item) -> None:
    """Fails the test itself. A failure in the fixture's teardown would count as one pass and one error."""
    if use := _uses.get(item):
        use.problems = use.sandbox.problems()
        _fail_on(use.problems)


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
    try:
        sandbox = ghes_server._create_sandbox(_options_of(request.node))
    except GhesError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    _uses[request.node] = _Use(sandbox)
    yield sandbox
    use = _uses.pop(request.node)
    problems = sandbox._close()
    if use.problems == []:
        # These came while another fixture cleaned up.
        _fail_on(problems)
    elif use.problems is None and problems:
        # pytest shows this with the test's own failure, whose cause it often is.
        print("\n".join(problems))


def _options_of(item: pytest.Item) -> dict[str, object]:
    """Merges the markers of the module, the class and the test. The closest wins, for each setting on its own."""
    options: dict[str, object] = {}
    for marker in reversed(list(item.iter_markers("ghes"))):
        if marker.args:
            raise GhesError("The marker ghes takes only keyword arguments, such as seed and settings.")
        outer, inner = options.get("settings"), marker.kwargs.get("settings")
        options.update(marker.kwargs)
        if isinstance(outer, dict) and isinstance(inner, dict):
            options["settings"] = {**outer, **inner}
    return options


def _fail_on(problems: list[str]) -> None:
    if problems:
        pytest.fail("\n".join(problems), pytrace=False)
