"""Everything of §37 that spans days: an error's threshold, the sanction ladders and the year's proceeds."""

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import outputs
from transforms.graph import ledger
from transforms.rules.penalties import proceeds
from transforms.rules.penalties.meter import findings as meter_findings
from transforms.rules.penalties.meter.adjustment_returns import adjustment_returns
from transforms.rules.penalties.meter.penalties import meter_penalties, meter_results
from transforms.rules.penalties.sanctions.amounts import sanction_results, sanctions
from transforms.rules.penalties.sanctions.violations import attributed

_READS = (
    "meter_errors",
    "violations",
    "resources",
    "trust_accounts",
    "ufe_shares",
    "gmc_payments",
    "meter_error_days",
    "held",
)
_WRITES = (
    "meter_penalties",
    "meter_adjustment_returns",
    "sanctions",
    "penalty_proceeds",
    "statement_lines",
    "findings",
)


@ledger("§37", reads=_READS, writes=_WRITES)
def penalty_ledger(tables: Tables, history: Tables, values: TariffValues) -> Results:
    """Meter data penalties with their threshold, the sanction ladders, and the proceeds of each year."""
    error_days, held, meter_errors = history["meter_error_days"], history["held"], tables["meter_errors"]
    violations = tables["violations"].filter(status="active")
    results: list[Results] = []
    assessments = [pl.DataFrame(schema=proceeds.ASSESSMENTS)]
    if not meter_errors.is_empty():
        results.append(meter_findings.declared_errors(tables, error_days, held))
    if not error_days.is_empty():
        penalties = meter_penalties(error_days, meter_errors, values)
        assessments.append(proceeds.meter_assessments(penalties))
        results += [
            meter_results(penalties),
            adjustment_returns(penalties, tables["ufe_shares"]),
            meter_findings.default_method(penalties, values),
            meter_findings.threshold_in_doubt(penalties, meter_errors, held, values),
        ]
    if not violations.is_empty():
        placed, findings = attributed(violations, tables["resources"])
        sanctioned = sanctions(placed, values)
        assessments.append(proceeds.sanction_assessments(sanctioned))
        results += [findings, sanction_results(sanctioned)]
    if not tables["trust_accounts"].is_empty():
        results.append(proceeds.penalty_proceeds(tables, pl.concat(assessments), held))
    return outputs.merge(*results)
