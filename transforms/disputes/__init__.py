"""The ISO's statements beside ours, and why they differ. Nothing here is a rule of the tariff."""
