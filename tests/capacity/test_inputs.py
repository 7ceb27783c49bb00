"""Each check of the capacity tables refuses a bad row and accepts its mended twin."""

import pytest

from readers.reading import Refusal
from tests.support import tables

JUNE = "2016-06-01,2016-06-30"
DESIGNATION = "designation_id,resource_id,status,first_day,last_day,mw,kind,{}\nD,R,accepted," + JUNE + ",5,{{}},{}"
DEFICIENCY = "sc_id,first_day,last_day,deficiency_mw,kind,tac_area,authority\nA," + JUNE + ",5,{}"
AVAILABILITY = "resource_id,first_day,last_day,availability_percent\nR," + JUNE + ",{}"
PRICE = "resource_id,approved_on,usd_per_kw_year,filed_on\nR,2016-06-01,{}"
SHARE = "sc_id,tac_area,first_day,last_day,load_mw\nA,N," + JUNE + ",{}"


@pytest.mark.parametrize(
    ("table", "text", "good", "bad", "column"),
    [
        ("cpm_designations", DESIGNATION.format("need", "system"), "exceptional_dispatch", "system", "need"),
        ("cpm_designations", DESIGNATION.format("needed_mw", 5), "exceptional_dispatch", "flexible", "needed_mw"),
        ("cpm_designations", DESIGNATION.format("inflexible_mw", 5), "flexible", "system", "inflexible_mw"),
        ("cpm_deficiencies", DEFICIENCY, "local_annual,NORTH,", "local_annual,,", "tac_area"),
        ("cpm_deficiencies", DEFICIENCY, "flexible,,CPUC", "system,,CPUC", "authority"),
        ("cpm_deficiencies", DEFICIENCY, "system,,", "retirement,,", "kind"),
        ("cpm_availability", AVAILABILITY, "97", "0.97", "availability_percent"),
        ("cpm_availability", AVAILABILITY, "100", "101", "availability_percent"),
        ("cpm_approved_prices", PRICE, "90,2016-06-01", "90,2016-06-02", "filed_on"),
        ("cpm_approved_prices", PRICE, "90,", "-90,", "usd_per_kw_year"),
        ("cpm_load_shares", SHARE, "5", "-5", "load_mw"),
    ],
)
def test_a_bad_row_is_refused(table, text, good, bad, column):
    assert tables(**{table: text.format(good)})[table].height == 1
    with pytest.raises(Refusal, match=column):
        tables(**{table: text.format(bad)})
