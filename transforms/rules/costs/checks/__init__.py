"""The checks behind `validation.bid_findings`, one module for each thing that is checked."""
