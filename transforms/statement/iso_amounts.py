"""The ISO's statement, brought to one amount for each day, resource or coordinator, and charge code."""

import polars as pl

from schemas.errors import MakewholeError
from transforms.core.exact import money, to_cents, total
from transforms.core.fleet import RESOURCE_DAY, in_force

_SC, _RESOURCE = pl.col("sc_id"), pl.col("resource_id")


def iso_amounts(statement: pl.DataFrame, resources: pl.DataFrame, file: str, tolerance_usd: float) -> pl.DataFrame:
    """A missing coordinator is the resource's; for a line without a resource, the only one that there is."""
    owners = in_force(resources, statement["trading_day"].unique().to_list()).select(*RESOURCE_DAY, owner=_SC)
    rows = statement.join(owners, on=RESOURCE_DAY, how="left").with_columns(pl.coalesce(_SC, "owner"))
    coordinators = (rows if rows["sc_id"].count() else owners.rename({"owner": "sc_id"}))["sc_id"].drop_nulls().unique()
    nobody = rows.filter(_RESOURCE.is_null(), _SC.is_null())
    if nobody.height and len(coordinators) != 1:
        raise MakewholeError(f"{file}, line {nobody['line'].min()!s}: it has no resource_id. Give that, or sc_id.")
    return (
        rows.with_columns(pl.when(_RESOURCE.is_null()).then(_SC.fill_null(coordinators.first())).otherwise(_SC))
        .group_by(*RESOURCE_DAY, "charge_code", party=pl.when(_RESOURCE.is_null()).then(_SC))
        .agg(_SC.min(), pl.col("line").min(), amount_usd=money(to_cents(total(pl.col("amount_usd")))))
        .with_columns(
            tolerance_usd=money((pl.lit(tolerance_usd) * 100 + 1e-6).floor().cast(pl.Int64)),
            names_coordinators=statement["sc_id"].count() > 0,
            file=pl.lit(file),
        )
    )


def replacing(earlier: pl.DataFrame, later: pl.DataFrame) -> pl.DataFrame:
    """A statement replaces those before it for its days; if it names its coordinators, only theirs."""
    by = ["trading_day", "sc_id"] if later["names_coordinators"].any() else ["trading_day"]
    return pl.concat([earlier.join(later, on=by, how="anti"), later.select(earlier.columns).cast(earlier.schema)])
