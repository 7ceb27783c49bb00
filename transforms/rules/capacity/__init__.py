"""The Capacity Procurement Mechanism (§43A)."""
