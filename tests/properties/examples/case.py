"""A made-up inbox, and changes of one cell that must each change its result."""

from dataclasses import dataclass, field

TAG = "@"  # in a name; each copy of a case has its own tag there, so that many settle together
DAY, EVE, MORROW = "2016-08-10", "2016-08-09", "2016-08-11"
HOUR = {"start": f"{DAY} 10:00", "end": f"{DAY} 11:00"}
WHOLE_DAY = {"start": f"{DAY} 00:00", "end": f"{MORROW} 00:00"}
AUGUST = {"first_day": "2016-08-01", "last_day": "2016-08-31"}
UNIT = {"resource_id": "UNIT@"}

# Changes that take a row away from its subject or its time.
ANOTHER = "ANOTHER@"
OF_ANOTHER = {"resource_id": ANOTHER}
SHORTER = {"start": f"{DAY} 10:30", "end": f"{DAY} 10:30"}
OTHER_DAYS = {"first_day": MORROW, "last_day": EVE}


@dataclass(frozen=True, eq=False)
class Example:
    case: "Case"
    table: str
    column: str
    value: object

    def changed(self):
        first, *others = self.case.tables[self.table]
        return self.case.tables | {self.table: [first | {self.column: self.value}, *others]}

    @property
    def alone(self):
        """A row without a tag is shared by all copies."""
        return self.case.alone or not any(TAG in str(cell) for cell in self.case.tables[self.table][0].values())


@dataclass(frozen=True, eq=False)
class Case:
    tables: dict = field(default_factory=dict)
    alone: bool = False  # it shares money out over the whole market, so its copies would meet

    def having(self, alone=False, **tables):
        """With these tables in place of its own. A table is a row or a list of rows."""
        listed = {name: [rows] if isinstance(rows, dict) else rows for name, rows in tables.items()}
        return Case(self.tables | listed, alone or self.alone)

    def where(self, table, **cells):
        """With other cells in the table's first row."""
        first, *others = self.tables[table]
        return self.having(**{table: [first | cells, *others]})

    def changes(self, table, **new):
        """An example for each column. It changes the table's first row."""
        return [Example(self, table, column, value) for column, value in new.items()]
