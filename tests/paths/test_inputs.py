"""Each check of the path tables refuses a bad row and accepts its mended twin."""

import pytest

from readers.reading import Refusal
from tests.support import tables

TEST = "constraint_id,market,start,end,competitive,binding\nL,RTM,2016-08-01 10:00,{}"
FLOW = (
    "constraint_id,start,end,supply_id,sc_id,scheduled_mw,market,kind,shift_factor,bid_max_mw,previous_mw\n"
    "L,2016-08-01 10:00,2016-08-01 11:00,A1,A,5,{}"
)


@pytest.mark.parametrize(
    ("table", "text", "good", "bad", "column"),
    [
        ("path_tests", TEST, "2016-08-01 11:00,,false", "2016-08-01 11:00,,true", "competitive"),
        ("path_tests", TEST, "2016-08-01 11:00,true,", ",true,", "end"),
        ("counter_flows", FLOW, "IFM,virtual,-0.5,,", "FMM,virtual,-0.5,,", "kind"),
        ("counter_flows", FLOW, "IFM,,-0.5,9,", "IFM,,-0.5,,", "bid_max_mw"),
        ("counter_flows", FLOW, "FMM,,-0.5,9,0", "FMM,,-0.5,9,", "previous_mw"),
        ("counter_flows", FLOW, "IFM,,-1,9,", "IFM,,-50,9,", "shift_factor"),
        ("transmission_constraints", "constraint_id,path\nL,{}", "path_15", "path_66", "path"),
    ],
)
def test_a_bad_row_is_refused(table, text, good, bad, column):
    assert tables(**{table: text.format(good)})[table].height == 1
    with pytest.raises(Refusal, match=column):
        tables(**{table: text.format(bad)})
