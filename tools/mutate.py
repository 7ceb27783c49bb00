"""Break rules on purpose, in a copy of the tree, and see that the reference catches each: `python -m tools.mutate`."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
# What is broken: the file under transforms/, the text there, and what replaces it.
MUTATIONS = {
    "the On test has no tolerance band": (
        "bcr/factors.py",
        "at_least(METERED_MW, IFM_MIN_LOAD_MW - TOLERANCE_BAND_MW)",
        "at_least(METERED_MW, IFM_MIN_LOAD_MW)",
    ),
    "a factor multiplies negative costs too": (
        "bcr/factors.py",
        "pl.when(above(cost, 0)).then(factor).otherwise(1.0)",
        "factor",
    ),
    "a tie is not a tie": ("exact.py", "MARGIN = 1e-9", "MARGIN = 0.0"),
    "half a cent can round down": ("exact.py", "(usd.abs() + error_usd)", "(usd.abs() - error_usd)"),
    "uplift can be negative": ("bcr/netting.py", "(_COST - _REVENUE).clip(0.0)", "(_COST - _REVENUE)"),
    "a start is claimed twice": (
        "bcr/start_ups.py",
        '"already_claimed": pl.col("claimed")',
        '"already_claimed": pl.lit(False)',
    ),
    "a step applies at its own down time": (
        "bcr/start_ups.py",
        "down_minutes < off_minutes",
        "down_minutes <= off_minutes",
    ),
    "persistent deviation needs a flag more": ("bcr/deviation.py", 'pl.col("len") >= values', 'pl.col("len") > values'),
    "the IFM does not know a card sent at 10:00": (
        "energy/rerates.py",
        '"submitted_at") <= close',
        '"submitted_at") < close',
    ),
    "a re-rate adds MW that were not scheduled": (
        "energy/rerates.py",
        "pl.when(card_mw > level_mw).then(level_mw).otherwise(card_mw)",
        "card_mw",
    ),
    "the re-rate ramp takes the FMM price": (
        "energy/charges.py",
        "priced(_FMM_RAMP_MW, RTD_LMP)",
        "priced(_FMM_RAMP_MW, FMM_LMP)",
    ),
    "a default energy bid may fall": ("costs/variable_cost.py", "incremental.cum_max()", "incremental.cum_min()"),
    "committed capacity is eligible": (
        "exceptional/dispatch_energy.py",
        ' & ~pl.col("offered") & uncommitted',
        ' & ~pl.col("offered")',
    ),
    "a window lasts 31 days": ("exceptional/windows.py", "timedelta(days=length - 1)", "timedelta(days=length)"),
    "the deadline's own day is late": (
        "penalties/meter_versions.py",
        'pl.col("deadline") < _SUBMITTED_ON',
        'pl.col("deadline") <= _SUBMITTED_ON',
    ),
}


def is_caught(copy, name, right, wrong):
    path = copy / "transforms" / name
    source = path.read_text(encoding="utf-8")
    path.write_text(source.replace(right, wrong, 1), encoding="utf-8")
    command = [sys.executable, "-B", "-m", "pytest", "-qx", "tests/exact/test_agreement.py"]
    output = subprocess.run(command, cwd=copy, capture_output=True, text=True).stdout
    path.write_text(source, encoding="utf-8")
    return "1 failed" in output  # a crash in the fixture is an error, and does not count


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        tree = shutil.copytree(ROOT, Path(folder, "tree"), ignore=shutil.ignore_patterns(".*", "__pycache__", "*-home"))
        if is_caught(tree, "exact.py", "", ""):
            sys.exit("The tests fail with no rule broken.")
        missed = 0
        for what, mutation in MUTATIONS.items():
            caught = is_caught(tree, *mutation)
            missed += not caught
            print("caught" if caught else "MISSED", what, flush=True)
    sys.exit(bool(missed))
