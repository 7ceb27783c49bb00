"""Steps 1 to 5: what there is, what is committed already, and each entity's part of the rest."""

from collections.abc import Sequence
from fractions import Fraction

from transforms.rules.before_market.imports.sharing import ZERO, on_top_of_holdings, total, up_to_claims
from transforms.rules.before_market.imports.year import Assignment, Halt, Year, require_known, summed
from transforms.rules.before_market.rows import Row, as_written, shown

_ROUNDING = Fraction(1, 1000)  # as when three thirds are written 0.333
_FLOAT_ERROR = Fraction(1, 10**9)


def available_mw(intertie: Row) -> Fraction:
    return as_written(intertie["max_import_mw"]) - as_written(intertie["outside_rights_mw"])


def find_capability(year: Year, interties: Sequence[Row], load_shares: Sequence[Row]) -> None:
    """Steps 1 and 2: the available import capability, and each entity's load share quantity."""
    if not interties:
        raise Halt("import_no_interties", "interties has no row for that year. Add them, or mend the other rows' year.")
    year.interties = list(interties)
    year.left_mw = {row["intertie"]: available_mw(row) for row in interties}
    shares = {row["lse_id"]: as_written(row["share"]) for row in load_shares}
    whole = total(shares)
    sums_to = f"The shares in import_load_shares sum to {float(whole):.9g}"
    if abs(whole - 1) > _ROUNDING:
        raise Halt("import_shares_not_one", f"{sums_to}, not to 1. Give the share of every entity that serves load.")
    if abs(whole - 1) > _FLOAT_ERROR:
        year.warnings.append(("import_shares_scaled", f"{sums_to}. That is taken as rounding, and they are scaled."))
    year.shares = {name: share / whole for name, share in shares.items()}
    year.load_share_quantity_mw = {name: share * total(year.left_mw) for name, share in year.shares.items()}


def reserve_existing_contracts(year: Year, commitments: Sequence[Row]) -> None:
    """Step 3. No step may reduce them, so more than there is cannot be put right here."""
    require_known("import_commitments", commitments, "intertie", year.left_mw)
    require_known("import_commitments", commitments, "lse_id", year.shares)
    contracts = _of_kind(commitments, "existing_contract")
    if problems := [
        f"The existing contracts on {intertie} in import_commitments come to {shown(total(held))} MW, but only "
        f"{shown(year.left_mw[intertie])} MW are available. Mend them, or its row in interties."
        for intertie, held in contracts.items()
        if total(held) > year.left_mw[intertie]
    ]:
        raise Halt("import_contracts_exceed_intertie", *problems)
    for intertie, held in contracts.items():
        for name, mw in held.items():
            year.assign(Assignment(3, name, intertie, mw, mw, "reserved for its existing contract"))


def assign_pre_ra_commitments(year: Year, commitments: Sequence[Row]) -> None:
    """Step 4. A commitment delivers over the entity's existing contract first, unless it is shown not to."""
    contracts = _of_kind(commitments, "existing_contract")
    over_contract = _of_kind([row for row in commitments if not row["beside_contract"]], "pre_ra")
    for intertie, committed in _of_kind(commitments, "pre_ra").items():
        held, may_use = contracts.get(intertie, {}), over_contract.get(intertie, {})
        carried = {name: min(held.get(name, ZERO), may_use.get(name, ZERO)) for name in committed}
        claims = {name: mw - carried[name] for name, mw in committed.items()}
        assigned = up_to_claims(year.left_mw[intertie], claims, year.shares)
        for name, mw in claims.items():
            beyond = f"; {shown(carried[name])} MW more go over its existing contract" if carried[name] else ""
            year.assign(Assignment(4, name, intertie, mw, assigned[name], how_met(assigned[name], mw) + beyond))


def assign_remaining_capability(year: Year) -> None:
    """Step 5. Nobody passes its load share quantity, since those that are above theirs leave less for the others."""
    held, quantity_mw = year.assigned_mw("lse_id", 3, 4), year.load_share_quantity_mw
    eligible = {name: held[name] for name in year.shares if held[name] <= quantity_mw[name]}
    remaining = on_top_of_holdings(total(year.left_mw), eligible, year.shares)
    for name in year.shares:
        if name not in eligible:
            reason = "steps 3 and 4 gave it more than its load share quantity"
        elif not remaining[name]:
            reason = "steps 3 and 4 gave it its share of what there is for the eligible entities"
        else:
            reason = "its share of what there is for the eligible entities, less what steps 3 and 4 gave it"
        year.assign(Assignment(5, name, None, None, remaining.get(name, ZERO), reason))


def how_met(assigned_mw: Fraction, claimed_mw: Fraction) -> str:
    return "in full" if assigned_mw == claimed_mw else "the intertie is over-requested, and is shared by load share"


def _of_kind(commitments: Sequence[Row], kind: str) -> dict[str, dict[str, Fraction]]:
    return summed((row for row in commitments if row["kind"] == kind), "intertie", "lse_id")
