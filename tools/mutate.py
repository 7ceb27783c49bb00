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
        "rules/bcr/min_load/ifm.py",
        "ifm_min_load_mw - tolerance_band_mw",
        "ifm_min_load_mw",
    ),
    "a factor multiplies negative costs too": (
        "rules/bcr/applied_factors.py",
        "pl.when(above(cost, 0)).then(factor).otherwise(1.0)",
        "factor",
    ),
    "a tie is not a tie": ("core/exact.py", "MARGIN = 1e-9", "MARGIN = 0.0"),
    "half a cent can round down": ("core/exact.py", "(usd.abs() + error_usd)", "(usd.abs() - error_usd)"),
    "uplift can be negative": ("rules/bcr/netting.py", "ifm_shortfall_usd.clip(0.0)", "ifm_shortfall_usd"),
    "a start is claimed twice": (
        "rules/bcr/starts/start_ups.py",
        'already_claimed=pl.col("claimed")',
        "already_claimed=pl.lit(False)",
    ),
    "a step applies at its own down time": (
        "rules/bcr/starts/start_ups.py",
        'down_minutes < pl.col("off_minutes")',
        'down_minutes <= pl.col("off_minutes")',
    ),
    "persistent deviation needs a flag more": (
        "rules/energy/deviation.py",
        'pl.col("len") >= pl',
        'pl.col("len") > pl',
    ),
    "the IFM does not know a card sent at 10:00": (
        "rules/rerates/cards.py",
        '"submitted_at") <= close',
        '"submitted_at") < close',
    ),
    "a re-rate adds MW that were not scheduled": (
        "rules/rerates/minimum_load.py",
        "ifm_card_mw.clip(upper_bound=ifm_mw)",
        "ifm_card_mw",
    ),
    "the re-rate ramp takes the FMM price": (
        "rules/energy/charges.py",
        "priced(fmm_ramp_mw, rtd_usd_per_mwh)",
        "priced(fmm_ramp_mw, fmm_usd_per_mwh)",
    ),
    "a default energy bid may fall": (
        "rules/costs/default_bids/variable_cost.py",
        "gmc).cum_max()",
        "gmc).cum_min()",
    ),
    "committed capacity is eligible": (
        "rules/exceptional/dispatch_energy.py",
        "may_earn_supplemental & (middle_mw > committed_mw)",
        "may_earn_supplemental",
    ),
    "a window lasts 31 days": ("rules/exceptional/windows.py", "timedelta(days=length - 1)", "timedelta(days=length)"),
    "the deadline's own day is late": (
        "core/meter_versions.py",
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
        if is_caught(tree, "core/exact.py", "", ""):
            sys.exit("The tests fail with no rule broken.")
        missed = 0
        for what, mutation in MUTATIONS.items():
            caught = is_caught(tree, *mutation)
            missed += not caught
            print("caught" if caught else "MISSED", what, flush=True)
    sys.exit(bool(missed))
