"""A program written against a release keeps working: nothing that it could name is gone, and nothing new is needed."""

from pathlib import Path

import duckdb
import pytest

RELEASES = sorted((Path(__file__).parent / "releases").iterdir())


@pytest.fixture(scope="module")
def today(sample_home):
    from tools.release.surface import surface  # it imports Prefect, which collecting the tests need not wait for

    with duckdb.connect(sample_home / "settlement.duckdb", read_only=True) as db:
        return surface(db)


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def released(request):
    return set((request.param / "surface.txt").read_text(encoding="utf-8").splitlines())


def test_no_public_name_has_gone(released, today):
    assert sorted(line for line in released - today if " needs " not in line) == []


def test_no_command_function_or_table_needs_more_than_it_did(released, today):
    needs = [line for line in today - released if " needs " in line]
    assert sorted(line for line in needs if line.partition(" needs ")[0] in released) == []


def test_the_record_has_every_kind_of_name(released):
    assert released >= {
        "command run takes --dry-run",
        "command run reads MAKEWHOLE_HOME",
        "command query needs argument 1",
        "function makewhole.settle takes frames by name",
        "flow flows.orchestration.definitions.backfill takes first_day by name",
        "input commitments takes committed_by iso_off",
        "setting nightly.fetch_days",
        "tariff value bid_segment_fee_usd",
        "view monthly_totals has paid_usd",
        "result bcr_daily has uplift_usd",
    }


def test_the_record_of_format_2_has_the_kinds_of_name_that_came_with_it():
    assert set((RELEASES[0].parent / "3a7e624/surface.txt").read_text(encoding="utf-8").splitlines()) >= {
        "script makewhole calls makewhole.cli:main",
        "function makewhole.determinants takes frames in place 1",
        "determinant metered_mw is by interval, in MW",
        "input overrides takes determinant ifm_min_load_cost_factor",
        "view input_meter has mwh",
    }
