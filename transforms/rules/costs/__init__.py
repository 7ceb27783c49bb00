"""Price indices, default energy bids, commitment costs and bid validation (§30, §39.6 to §39.8)."""
