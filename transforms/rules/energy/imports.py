"""An import delivers its tag, and what the tag changes is an operational adjustment (§11.5.1)."""

import polars as pl
from polars import Expr

from transforms.core.exact import limited
from transforms.graph import RECALLED, determinant


@determinant("§11.5.1", RECALLED, only="is_import")
def operational_adjustment_mw(rtd_mw: Expr, rtd_dispatch_mw: Expr, fmm_mw: Expr, supplied_mw: Expr) -> Expr:
    """The part of an import's RTD step that its tag made, and no dispatch. It stays out of bid cost recovery.

    The rule is recalled. A tag that lies between the FMM level and the RTD's dispatch is taken as dispatched.
    """
    tag_mw, dispatch_mw = rtd_mw - supplied_mw, rtd_dispatch_mw - supplied_mw
    return tag_mw - limited(tag_mw, pl.min_horizontal(fmm_mw, dispatch_mw), pl.max_horizontal(fmm_mw, dispatch_mw))
