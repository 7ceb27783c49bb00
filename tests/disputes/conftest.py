import pytest

from transforms.disputes.causes import search


@pytest.fixture
def searches(monkeypatch):
    """In place of the search for causes, which takes seconds: how many lines each call was given."""
    calls = []
    monkeypatch.setattr(search, "settle_again", lambda inquiries, *_: calls.append(len(inquiries)))
    return calls
