"""Competitive solicitations for CPM capacity, and the credits that follow a designation (§43A.4.2, §43A.9)."""
