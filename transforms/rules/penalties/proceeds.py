"""The yearly distribution of penalties to the market participants that had none (§37.9.4)."""

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from transforms.core import exact, names, outputs
from transforms.core.outputs import dollars
from transforms.rules.penalties.meter.penalties import billed_cents

ASSESSMENTS = pl.Schema({"year": pl.Int64(), "sc_id": pl.String(), "participant_id": pl.String(), "paid": pl.Int64()})
_TRUST, _ELIGIBLE, _ALL_ELIGIBLE = pl.col("trust"), pl.col("eligible"), pl.col("all_eligible")
_PARTICIPANT_YEAR = ["year", "participant_id"]


def meter_assessments(penalties: pl.DataFrame) -> pl.DataFrame:
    """The financial penalties among meter errors, with the cents `paid`. A tolled one is assessed but not paid."""
    financial = penalties.filter(pl.col("penalty_usd") + pl.col("tolled_usd") > 0)
    days = financial.group_by("trading_day", "resource_id", "sc_id", *_PARTICIPANT_YEAR)
    return days.agg(paid=billed_cents("penalty_usd")).select(ASSESSMENTS.names()).cast(ASSESSMENTS)


def sanction_assessments(sanctions: pl.DataFrame) -> pl.DataFrame:
    """The same among violations. A rescinded payment is not a penalty [R]."""
    financial = sanctions.filter(pl.col("sanction_usd") + pl.col("tolled_usd") > 0, pl.col("kind") != "infeasible_bid")
    paid = financial.with_columns(paid=exact.cents_of(pl.col("sanction_usd")))
    return paid.select(ASSESSMENTS.names()).cast(ASSESSMENTS)


def penalty_proceeds(tables: Tables, assessments: pl.DataFrame, held: pl.DataFrame) -> Results:
    """Each coordinator gets the lesser of its eligible GMC and that GMC's share of the trust account.

    The two are in the same proportion for all, so this is the lesser of the two totals, split by eligible GMC.
    """
    accounts = _accounts(tables["trust_accounts"], assessments)
    payers = tables["gmc_payments"].with_columns(participant_id=pl.coalesce("participant_id", "sc_id"))
    coordinators = _coordinators(payers, assessments).join(accounts, on="year")
    shares = exact.allocate(coordinators, pl.min_horizontal(_TRUST, _ALL_ELIGIBLE), _ELIGIBLE, ["year"], ["sc_id"])
    paid = coordinators.join(shares.select("year", "sc_id", "share_cents"), on=["year", "sc_id"], how="left")
    paid = paid.with_columns(payment=pl.col("share_cents").fill_null(0))
    amounts = {"gmc": "gmc", "eligible_gmc": "eligible", "all_eligible_gmc": "all_eligible"}
    amounts |= {"trust": "trust", "payment": "payment"}
    in_dollars = {f"{name}_usd": exact.money(pl.col(cents)) for name, cents in amounts.items()}
    return outputs.merge(
        outputs.result("penalty_proceeds", paid.with_columns(**in_dollars, reason=_derivation())),
        outputs.lines(paid, "penalty_proceeds", -pl.col("payment")),
        _undistributed(accounts, paid),
        _unlisted_participants(accounts.join(assessments, on="year"), payers),
        _held_days(accounts, held),
    )


def _accounts(trust_accounts: pl.DataFrame, assessments: pl.DataFrame) -> pl.DataFrame:
    collected = assessments.group_by("year").agg(own=pl.col("paid").sum())
    return (
        trust_accounts.join(collected, on="year", how="left")
        .select(
            "year",
            trading_day=pl.coalesce("distributed_on", pl.date("year", 12, 31)),
            own=pl.col("own").fill_null(0),
            other=exact.to_cents(pl.col("other_penalties_usd").fill_null(0)),
            interest=exact.to_cents(pl.col("interest_usd")),
        )
        .with_columns(trust=pl.sum_horizontal("own", "other", "interest"))
    )


def _coordinators(payers: pl.DataFrame, assessments: pl.DataFrame) -> pl.DataFrame:
    """A participant that was assessed a financial penalty in the year is not eligible, with any coordinator."""
    assessed = assessments.select(*_PARTICIPANT_YEAR, assessed=True).unique()
    ineligible = (pl.col("penalized") | pl.col("assessed").is_not_null()).any().over(_PARTICIPANT_YEAR)
    return (
        payers.join(assessed, on=_PARTICIPANT_YEAR, how="left")
        .with_columns(gmc=exact.to_cents(pl.col("gmc_usd")), ineligible=ineligible)
        .group_by("year", "sc_id")
        .agg(
            pl.col("gmc").sum(),
            eligible=pl.col("gmc").filter(~pl.col("ineligible")).sum(),
            penalized=pl.col("participant_id").filter("ineligible").sort().str.join(", "),
        )
        .with_columns(all_eligible=_ELIGIBLE.sum().over("year"))
    )


def _derivation() -> pl.Expr:
    trust, own, other, interest, eligible, all_eligible = (
        dollars(pl.col(name) / 100) for name in ("trust", "own", "other", "interest", "eligible", "all_eligible")
    )
    return pl.concat_str(
        pl.format(
            "The account holds {}: {} settled here, {} of other penalties, {} of interest.", trust, own, other, interest
        ),
        pl.when(pl.col("penalized") != "").then(pl.format("Penalized, so not eligible: {}.", "penalized")),
        pl.when(_ELIGIBLE == 0)
        .then(pl.lit("No eligible GMC."))
        .when(_TRUST > _ALL_ELIGIBLE)
        .then(pl.format("Paid its eligible GMC of {}, which is less than its share.", eligible))
        .otherwise(pl.format("Its share is {} of eligible GMC in {}.", eligible, all_eligible)),
        separator=" ",
        ignore_nulls=True,
    )


def _undistributed(accounts: pl.DataFrame, paid: pl.DataFrame) -> Results:
    years = accounts.join(paid.group_by("year").agg(pl.col("payment").sum()), on="year", how="left")
    excess = _TRUST - pl.col("payment").fill_null(0)
    message = pl.format(
        "{} of the penalty proceeds of {} is not distributed: it exceeds the eligible GMC in gmc_payments (§37.9.4). "
        "Check that the table lists every coordinator.",
        dollars(excess / 100),
        "year",
    )
    return outputs.warning(years.filter(excess > 0), "penalty_proceeds_excess", message)


def _unlisted_participants(assessments: pl.DataFrame, payers: pl.DataFrame) -> Results:
    """A penalized participant under another name, or within its coordinator's row, would wrongly stay eligible."""
    unlisted = assessments.join(payers, on=_PARTICIPANT_YEAR, how="anti").join(payers, on="year", how="semi")
    message = pl.format(
        "{} was penalized in {} but has no row in gmc_payments, so no GMC is set aside as ineligible for it.{}",
        "participant_id",
        "year",
        names.suggestion(unlisted["participant_id"], payers["participant_id"]),
    )
    return outputs.warning(unlisted, "penalized_participant_unlisted", message)


def _held_days(accounts: pl.DataFrame, held: pl.DataFrame) -> Results:
    years = accounts.join(held.select(held_day=pl.col("trading_day").min()), how="cross")
    message = pl.format(
        "The penalty proceeds of {} leave out any meter penalty of a held day; the first is {}.", "year", "held_day"
    )
    in_doubt = years.filter(pl.col("held_day").dt.year() <= pl.col("year"))
    return outputs.warning(in_doubt, "penalty_proceeds_depend_on_held_day", message)
