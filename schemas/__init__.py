"""The ground that all else stands on: table models, dated tariff values and the trading calendar."""
