"""Step 8: transfers of remaining import capability."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from schemas.errors import did_you_mean
from transforms.graph import R, rule
from transforms.rules.before_market.imports.sharing import ZERO, Amounts, total
from transforms.rules.before_market.imports.year import Halt, Year, require_known, summed
from transforms.rules.before_market.rows import Row, shown

ROUNDING_MW = 0.005  # a share such as a third of 100 MW cannot be written in full


@rule("§40.4.6.2.1", R, part_of=["import_capability"])
def transfer_capability(year: Year, transfers: Sequence[Row]) -> None:
    """In step 8 entities transfer import capability. One with no load share takes the average of its givers'.

    Transfers have no order, so an entity may pass on what it receives. A share of zero is no share.
    """
    transfers = [row for row in transfers if row["mw"]]
    given, received = summed(transfers, "from_lse_id", "to_lse_id"), summed(transfers, "to_lse_id", "from_lse_id")
    shares = _with_deemed_shares(year.shares, received)
    require_known("import_transfers", transfers, "from_lse_id", shares)
    remaining = year.assigned_mw("lse_id", 5)
    held = {name: remaining[name] + total(received.get(name, {})) for name in shares}
    if problems := [
        f"import_transfers, line {min(row['line'] for row in transfers if row['from_lse_id'] == name)}: {name} "
        f"transfers {shown(total(mw))} MW in all, but holds {shown(held[name])} MW of remaining import capability, "
        "with what it receives. Lower the transfer."
        for name, mw in given.items()
        if total(mw) - held[name] > ROUNDING_MW
    ]:
        raise Halt("import_transfer_exceeds_holding", *problems)
    for name in sorted(shares.keys() - year.shares.keys()):
        message = (
            f"{name} receives a transfer but is not in import_load_shares, so it takes the average share of those "
            f"that it receives from (step 9).{did_you_mean(name, year.shares)}"
        )
        year.warnings.append(("import_share_deemed", message))
    year.shares = shares
    year.post_trading_mw = {name: max(mw - total(given.get(name, {})), ZERO) for name, mw in held.items()}


def _with_deemed_shares(own: Amounts, received: Mapping[str, Amounts]) -> dict[str, Fraction]:
    shares, waiting = dict(own), {name: givers.keys() for name, givers in received.items() if not own.get(name)}
    while True:
        known = shares.keys() - waiting.keys()
        # In a circle of such entities, only the givers whose shares are known can count.
        ready = [name for name, givers in waiting.items() if givers <= known]
        ready = ready or [name for name, givers in waiting.items() if givers & known]
        if not ready:
            return shares
        for name in ready:
            givers = waiting.pop(name) & known
            shares[name] = sum((shares[giver] for giver in givers), ZERO) / len(givers)
