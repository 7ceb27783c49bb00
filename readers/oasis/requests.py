"""What to ask OASIS for, in requests of the size that it allows."""

import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import TypeVar
from zoneinfo import ZoneInfo

from schemas.calendar import PACIFIC, days_between
from schemas.words import runs_of

T = TypeVar("T")
MOST_DAYS = 29  # OASIS allows 30, which the hour that the long day adds would pass
KEPT_DAYS = 39 * 31  # OASIS keeps about 39 months


@dataclass(frozen=True)
class Report:
    name: str
    version: int
    market_run_id: str | None = None
    subject: str | None = None
    """The parameter that names nodes or regions."""
    most_subjects: int = 1
    most_days: int = MOST_DAYS
    of_all: tuple[str, ...] = ()
    """Parameters that are set to ALL."""
    by_hour: bool = False
    """A request gets one hour, and its subject is the number of hours from midnight."""
    is_group: bool = False
    """It is served by GroupZip, and not by SingleZip."""
    by_tie: bool = False
    """Its subjects are named `NODE TIE`. A request names the node, and gets all its ties."""


LMP_REPORTS = {
    "IFM": Report("PRC_LMP", 12, "DAM", "node", 10),
    "FMM": Report("PRC_RTPD_LMP", 3, "RTPD", "node", 10),
    "RTD": Report("PRC_INTVL_LMP", 3, "RTM", "node", 10),
}
TIE_REPORTS = {
    market: Report("PRC_SPTIE_LMP", 5, run, "node", 10, most_days=days, by_tie=True)
    for market, run, days in (("IFM", "DAM", MOST_DAYS), ("FMM", "RTPD", 1), ("RTD", "RTD", 1))
}
LAP = Report("PRC_RTM_LAP", 6, "RTM", "node", 10)
RUC = Report("PRC_LMP", 12, "RUC", "node", 10)
GAS = Report("PRC_FUEL", 1, subject="fuel_region_id")
GHG = Report("PRC_GHG_ALLOWANCE", 1)
IFM_SERVICES = Report("PRC_AS", 12, "DAM", most_days=1, of_all=("anc_type", "anc_region"))
"""Asked for all regions, OASIS gives the first day only."""
FMM_SERVICES = Report("PRC_INTVL_AS", 1, "RTM", most_days=1, of_all=IFM_SERVICES.of_all, by_hour=True)
DAY_AHEAD_CAPACITY = Report("DAM_CAP_PRC_GRP", 1, most_subjects=sys.maxsize, most_days=1, is_group=True)
"""It has every node. Its subjects are those that the reply must have."""

Price = tuple[Report, str, date]
"""A report's prices of one subject and day."""

Wanted = Mapping[tuple[Report, str], Iterable[date]]
"""The days wanted of each report and node or region."""


@dataclass(frozen=True)
class Request:
    report: Report
    subjects: tuple[str, ...]
    first_day: date
    last_day: date

    def parameters(self) -> dict[str, str]:
        report = self.report
        start, end = _midnight(self.first_day), _midnight(self.last_day + timedelta(days=1))
        if report.by_hour:
            start, end = self._hour, self._hour + timedelta(hours=1)
        subjects = dict.fromkeys(each.partition(" ")[0] if report.by_tie else each for each in self.subjects)
        return {
            "groupid" if report.is_group else "queryname": report.name,
            "version": str(report.version),
            "startdatetime": f"{start:%Y%m%dT%H:%M}-0000",
            "enddatetime": f"{end:%Y%m%dT%H:%M}-0000",
            **({"market_run_id": report.market_run_id} if report.market_run_id else {}),
            **({report.subject: ",".join(subjects)} if report.subject else {}),
            **dict.fromkeys(report.of_all, "ALL"),
            "resultformat": "6",
        }

    def prices(self) -> set[Price]:
        days = days_between(self.first_day, self.last_day)
        return {(self.report, subject, day) for subject in self.subjects for day in days}

    def address(self, url: str) -> str:
        """`url` is that of SingleZip, and GroupZip lies beside it."""
        return url.replace("/SingleZip", "/GroupZip") if self.report.is_group else url

    @property
    def _hour(self) -> datetime:
        return _midnight(self.first_day) + timedelta(hours=int(self.subjects[0]))

    def __str__(self) -> str:
        if self.report.by_hour:
            return f"{self.report.name}, the hour from {self._hour.astimezone(ZoneInfo(PACIFIC)):%Y-%m-%d %H:%M %Z}"
        subjects = f" for {', '.join(self.subjects)}" if any(self.subjects) else ""
        run = f" of {self.report.market_run_id}" if self.report.by_tie or self.report == RUC else ""
        return f"{self.report.name}{run}{subjects}, {self.first_day} to {self.last_day}"


def requests_for(wanted: Wanted) -> list[Request]:
    together: dict[tuple[Report, date, date], list[str]] = defaultdict(list)
    for (report, subject), days in wanted.items():
        for stretch in (each for run in runs_of(days) for each in _in_batches(run, report.most_days)):
            together[report, stretch[0], stretch[-1]].append(subject)
    return [
        Request(report, tuple(some), first_day, last_day)
        for (report, first_day, last_day), subjects in together.items()
        for some in _in_batches(sorted(subjects), report.most_subjects)
    ]


def _in_batches(items: list[T], most: int) -> Iterator[list[T]]:
    return (items[at : at + most] for at in range(0, len(items), most))


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time(), ZoneInfo(PACIFIC)).astimezone(UTC)
