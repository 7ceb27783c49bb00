"""Generated bids, and limits on virtual bids (§30.7.3, §30.9, §30.10)."""
