"""The yearly distribution of penalties to the market participants that had none (§37.9.4)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from transforms.core import names, outputs
from transforms.core.exact import money, shared_out, to_cents, to_the_cent, total
from transforms.core.outputs import dollars
from transforms.graph import Flag, R, Word, charge, determinant, grain, ledger
from transforms.rules.penalties.enforcement import if_outcome, is_liable
from transforms.rules.penalties.meter.penalties import billed

_ASSESSMENTS = pl.Schema({"year": pl.Int64(), "participant_id": pl.String(), "paid_usd": pl.Float64()})
_TRUST, _ELIGIBLE, _ALL_ELIGIBLE = pl.col("trust_usd"), pl.col("eligible_gmc_usd"), pl.col("all_eligible_gmc_usd")
_PARTICIPANT_YEAR, _COORDINATOR_YEAR = ["year", "participant_id"], ["trading_day", "year", "sc_id"]
_PAYEES = "proceeds_coordinators"


@ledger("§37.9.4", R, only="trust_accounts")
def financial_penalties(
    meter_penalty_days: DataFrame,
    meter_penalty_outcome: Word,
    assessed_meter_penalty_usd: Expr,
    meter_penalty_year: Expr,
    placed_violations: DataFrame,
    sanction_outcome: Word,
    assessed_sanction_usd: Expr,
    sanction_year: Expr,
) -> DataFrame:
    """The financial penalties of each market participant and year. A tolled one is assessed but not paid.

    A rescinded reserve payment is not a penalty.
    """
    found = [pl.DataFrame(schema=_ASSESSMENTS)]
    if not meter_penalty_days.is_empty():
        errors = meter_penalty_days.filter(is_liable(meter_penalty_outcome), assessed_meter_penalty_usd > 0)
        days = errors.group_by("trading_day", "resource_id", "participant_id", year=meter_penalty_year)
        found.append(
            days.agg(paid_usd=billed(if_outcome(meter_penalty_outcome, "imposed", assessed_meter_penalty_usd)))
        )
    if not placed_violations.is_empty():
        is_financial = is_liable(sanction_outcome) & (assessed_sanction_usd > 0) & (pl.col("kind") != "infeasible_bid")
        paid_usd = if_outcome(sanction_outcome, "imposed", assessed_sanction_usd)
        found.append(placed_violations.filter(is_financial).with_columns(year=sanction_year, paid_usd=paid_usd))
    return pl.concat(each.select(_ASSESSMENTS.names()).cast(_ASSESSMENTS) for each in found)


@ledger("§37.9.4", only="trust_accounts")
def penalty_accounts(trust_accounts: DataFrame, financial_penalties: DataFrame) -> DataFrame:
    """A year's trust account holds the penalties that were paid, and their interest."""
    collected = financial_penalties.group_by("year").agg(own_usd=total(pl.col("paid_usd")))
    parts = ("own_usd", "other_penalties_usd", "interest_usd")
    return (
        trust_accounts.join(collected, on="year", how="left")
        .select(
            "year",
            *(to_the_cent(pl.col(name).fill_null(0.0)).alias(name) for name in parts),
            trading_day=pl.coalesce("distributed_on", pl.date("year", 12, 31)),
        )
        .with_columns(trust_usd=to_the_cent(pl.sum_horizontal(parts)))
    )


@grain(
    key=[*_COORDINATOR_YEAR, "participant_id"],
    columns=["gmc_usd", "penalized", "is_assessed", "trust_usd"],
    across_days=True,
    only="trust_accounts",
)
def gmc_payers(gmc_payments: DataFrame, penalty_accounts: DataFrame, financial_penalties: DataFrame) -> DataFrame:
    """The grid management charge that each market participant paid through each coordinator, in a distributed year."""
    assessed = financial_penalties.select(*_PARTICIPANT_YEAR, is_assessed=True).unique()
    payers = gmc_payments.with_columns(participant_id=pl.coalesce("participant_id", "sc_id"))
    return payers.join(penalty_accounts, on="year").join(assessed, on=_PARTICIPANT_YEAR, how="left")


@grain(key=_COORDINATOR_YEAR, groups="gmc_payers")
def proceeds_coordinators() -> None:
    """Each coordinator that paid a grid management charge in a year whose penalty proceeds are distributed."""


@determinant("§37.9.4", per="gmc_payers")
def barred_from_proceeds(penalized: Flag, is_assessed: Flag) -> Flag:
    """A market participant that was assessed a financial penalty in the year is not eligible, with any coordinator."""
    return (penalized | is_assessed).any().over(_PARTICIPANT_YEAR)


@determinant("§37.9.4", per=_PAYEES)
def eligible_gmc_usd(gmc_usd: Expr, barred_from_proceeds: Flag) -> Expr:
    """The grid management charge that a coordinator paid for market participants with no financial penalty."""
    return to_cents(gmc_usd).filter(~barred_from_proceeds).sum() / 100


@determinant("§37.9.4", per=_PAYEES, adds_up=False)
def all_eligible_gmc_usd(eligible_gmc_usd: Expr, year: Expr) -> Expr:
    """The eligible grid management charge of all coordinators in the year."""
    return to_cents(eligible_gmc_usd).sum().over(year) / 100


@determinant("§37.9.4", per=_PAYEES, adds_up=False)
def penalty_trust_usd(trust_usd: Expr) -> Expr:
    """The year's penalties and their interest."""
    return trust_usd.first()


@determinant("§37.9.4", per=_PAYEES)
def proceeds_payment_usd(penalty_trust_usd: Expr, eligible_gmc_usd: Expr, all_eligible_gmc_usd: Expr) -> Expr:
    """A coordinator gets the lesser of its eligible grid management charge and that charge's share of the trust."""
    # The two are in the same proportion for all, so this is the lesser of the two totals, split by eligible charge.
    lesser_usd = pl.min_horizontal(penalty_trust_usd, all_eligible_gmc_usd)
    return shared_out(lesser_usd, to_cents(eligible_gmc_usd), ["year"], ["sc_id"])


@charge("§37.9.4", code=1592, per=_PAYEES)
def penalty_proceeds_usd(proceeds_payment_usd: Expr) -> Expr:
    """A coordinator is paid its part of a year's penalties."""
    return -total(proceeds_payment_usd)


@ledger(reads=["held"], writes=["penalty_proceeds", "findings"], only="trust_accounts")
def penalty_proceeds_view(
    proceeds_coordinators: DataFrame,
    gmc_payers: DataFrame,
    penalty_accounts: DataFrame,
    financial_penalties: DataFrame,
    history: Tables,
    barred_from_proceeds: Flag,
    eligible_gmc_usd: Expr,
    all_eligible_gmc_usd: Expr,
    proceeds_payment_usd: Expr,
) -> Results:
    """Each coordinator's part of a year's proceeds, with the reason, and what is in doubt about the year."""
    in_doubt = _held_days(penalty_accounts, history["held"])
    if gmc_payers.is_empty():
        return outputs.merge(_undistributed(penalty_accounts.with_columns(payment_usd=0.0)), in_doubt)
    paid = gmc_payers.group_by("year", "sc_id").agg(
        gmc_usd=to_cents(pl.col("gmc_usd")).sum() / 100,
        penalized=pl.col("participant_id").filter(barred_from_proceeds).sort().str.join(", "),
    )
    paid = paid.join(proceeds_coordinators, on=["year", "sc_id"]).with_columns(payment_usd=proceeds_payment_usd)
    years = penalty_accounts.join(paid, on="year", how="left")
    amounts = money(to_cents(pl.col("gmc_usd", "eligible_gmc_usd", "all_eligible_gmc_usd", "trust_usd", "payment_usd")))
    return outputs.merge(
        outputs.result("penalty_proceeds", years.drop_nulls("sc_id").with_columns(amounts, reason=_derivation())),
        _undistributed(years),
        _unlisted_participants(penalty_accounts.join(financial_penalties, on="year"), gmc_payers),
        in_doubt,
    )


def _derivation() -> pl.Expr:
    trust, eligible, all_eligible = map(dollars, (_TRUST, _ELIGIBLE, _ALL_ELIGIBLE))
    own, other, interest = (dollars(pl.col(name)) for name in ("own_usd", "other_penalties_usd", "interest_usd"))
    return pl.concat_str(
        pl.format(
            "The account holds {}: {} settled here, {} of other penalties, {} of interest.", trust, own, other, interest
        ),
        pl.when(pl.col("penalized") != "").then(pl.format("Penalized, so not eligible: {penalized}.")),
        pl.when(_ELIGIBLE == 0)
        .then(pl.lit("No eligible GMC."))
        .when(_TRUST > _ALL_ELIGIBLE)
        .then(pl.format("Paid its eligible GMC of {}, which is less than its share.", eligible))
        .otherwise(pl.format("Its share is {} of eligible GMC in {}.", eligible, all_eligible)),
        separator=" ",
        ignore_nulls=True,
    )


def _undistributed(years: DataFrame) -> Results:
    excess = to_cents(_TRUST) - to_cents(pl.col("payment_usd")).sum().over("year")
    message = pl.format(
        "{} of the penalty proceeds of {year} is not distributed: it exceeds the eligible GMC in gmc_payments "
        "(§37.9.4). Check that the table lists every coordinator.",
        dollars(excess / 100),
    )
    return outputs.warning(years.filter(excess > 0), "penalty_proceeds_excess", message)


def _unlisted_participants(assessments: pl.DataFrame, payers: pl.DataFrame) -> Results:
    """A penalized participant under another name, or within its coordinator's row, would wrongly stay eligible."""
    unlisted = assessments.join(payers, on=_PARTICIPANT_YEAR, how="anti").join(payers, on="year", how="semi")
    message = pl.format(
        "{participant_id} was penalized in {year} but has no row in gmc_payments, so no GMC is set aside as "
        "ineligible for it.{}",
        names.suggestion(unlisted["participant_id"], payers["participant_id"]),
    )
    return outputs.warning(unlisted, "penalized_participant_unlisted", message)


def _held_days(accounts: pl.DataFrame, held: pl.DataFrame) -> Results:
    years = accounts.join(held.select(held_day=pl.col("trading_day").min()), how="cross")
    message = pl.format(
        "The penalty proceeds of {year} leave out any meter penalty of a held day; the first is {held_day}."
    )
    in_doubt = years.filter(pl.col("held_day").dt.year() <= pl.col("year"))
    return outputs.warning(in_doubt, "penalty_proceeds_depend_on_held_day", message)
