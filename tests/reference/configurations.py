"""Which configuration of a multi-stage unit a commitment or a self-schedule names."""

MARKETS = ("IFM", "RUC", "RTM")


def committed_configurations(unit, slot):
    """By market, for those that commit it. A plant without configurations is its own."""
    resource = unit.resource
    markets = [market for market in MARKETS if resource.committed_by(market, slot)]
    return {market: unit.configurations.get(resource.config_ids[market, slot], unit) for market in markets}


def configuration_at(plant, mw):
    """The lowest that can run at a level, or in a gap the one below; None under them all."""
    from_below = sorted((unit for unit in plant.configurations.values() if unit.pmin <= mw), key=lambda unit: unit.size)
    return next((unit for unit in from_below if mw <= unit.pmax), from_below[-1] if from_below else None)
