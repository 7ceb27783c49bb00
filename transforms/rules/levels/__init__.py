"""Schedules, dispatch, meter, prices, bids and commitments, interval by interval."""
