"""Bid validation (§30.5, §30.7, §39.6.1). A bid is what the market used, so a fault in it is only a warning."""
