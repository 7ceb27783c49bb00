"""The units that settle days. They write files and commit nothing, so any process that sees the home can run them."""

import zlib
from collections.abc import Mapping
from datetime import date
from functools import cached_property
from typing import Any

from msgspec import json

from flows.history.replay import inputs_from
from store.catalog import Blobs, Catalog, SettledDay
from store.code_version import code_version
from store.home import Home
from store.lake.inputs import InputLake
from store.lake.results import Dated, error_counts, write_results
from store.lake.staleness import Fingerprints
from transforms.settling.day import settle_days
from transforms.settling.estimates import with_estimates
from transforms.settling.look_back import look_back
from transforms.settling.tariff import rule_set_in_force

Batch = list[date]
Settled = dict[date, SettledDay]


class Settler:
    """The inputs of one run. To a worker it carries the deliveries, since a network disk may show an older catalog."""

    def __init__(self, catalog: Catalog, lake: InputLake, fingerprints: Fingerprints, run_id: int) -> None:
        self._catalog, self._root, self.stem = catalog, lake.home.root, f"run{run_id}-day"
        vars(self).update(lake=lake, fingerprints=fingerprints)

    def __getstate__(self) -> dict[str, Any]:
        return {"_root": self._root, "_deliveries": self._deliveries, "stem": self.stem}

    @cached_property
    def _deliveries(self) -> bytes:
        return zlib.compress(json.encode(Catalog(deliveries=self._catalog.deliveries)), 1)

    @cached_property
    def lake(self) -> InputLake:
        return InputLake(Home.existing(self._root), json.decode(zlib.decompress(self._deliveries), type=Catalog))

    @cached_property
    def fingerprints(self) -> Fingerprints:
        return Fingerprints(self.lake)

    def settle(self, days: Batch, before: Mapping[date, Blobs]) -> Settled:
        """Read the inputs of some days, settle them, and write the files that differ from those before."""
        inputs = inputs_from(self.lake, days)
        back = {name: each.days for name, each in look_back(inputs).items()}
        results = with_estimates(inputs, settle_days(inputs))
        del inputs  # writing needs their memory
        written = write_results(self.lake.home, self.stem, results, before)
        return self.work_of(days, written, error_counts(results), back)

    def work_of(self, days: Batch, written: Dated, errors: Mapping[date | None, int], back: dict[str, int]) -> Settled:
        return {
            day: SettledDay(
                files=written.get(day, {}),
                errors=errors.get(day, 0),
                look_back=back,
                fingerprint=self.fingerprints.of(day, back),
                deliveries=self.fingerprints.deliveries(day, back),
                code_version=code_version(),
                rules=rule_set_in_force().rules.digest,
            )
            for day in days
        }
