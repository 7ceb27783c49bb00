"""CAISO's words and the trade's for our keywords. Only a word whose meaning is certain is here."""

from readers.sheets.sheet import plain_name, squeezed
from schemas.tables.columns import Column

_WORDS = {
    "market": {
        "IFM": "da, dam, day ahead, day ahead market, day ahead hourly, integrated forward market",
        "RTM": "rt, real time, real time market",
        "FMM": "rtpd, rtuc, 15 min, 15 minute, fifteen minute, fifteen minute market, real time 15 min, rt15",
        "RTD": "rted, 5 min, 5 minute, five minute, real time dispatch, real time 5 min, rt5",
        "RUC": "residual unit commitment",
    },
    "product": {
        "energy": "en, engy",
        "regulation_up": "ru, reg up, reg u",
        "regulation_down": "rd, reg down, reg dn, reg d",
        "spinning": "sr, spin, spin reserve, spinning reserve, spinning reserves",
        "non_spinning": "nr, ns, nspn, nspin, non spin, non spin reserve, non spinning reserve, non spinning reserves",
        "ruc": "residual unit commitment, ruc award",
        "mileage_up": "rmu, reg mileage up, regulation mileage up, reg up mileage, regulation up mileage",
        "mileage_down": "rmd, reg mileage down, regulation mileage down, reg down mileage, regulation down mileage",
        "imbalance_reserve_up": "iru",
        "imbalance_reserve_down": "ird",
        "reliability_capacity_up": "rcu",
        "reliability_capacity_down": "rcd",
    },
    "technology": {
        "battery": "lesr, bess, batteries, battery storage, battery energy storage, limited energy storage resource",
        "combustion_turbine": "ct, gt, gtur, gas turbine, simple cycle, simple cycle gas turbine",
        "combined_cycle": "cc, ccgt, ccyc, combined cycle gas turbine",
        "steam": "stur, steam turbine",
        "reciprocating": "recp, reciprocating engine, internal combustion engine",
        "solar": "pv, phot, solar pv, photovoltaic, solar photovoltaic, solar thermal",
        "wind": "wind turbine, onshore wind, offshore wind",
        "hydro": "hydr, hydroelectric, hydro turbine, small hydro, large hydro, run of river",
        "pumped_storage": "pumped hydro, pump storage, pumped storage hydro, hydro pump turbine",
        "geothermal": "geot",
        "landfill_gas": "lfg",
        "import": "itie",
    },
    "reason": {
        "system_emergency": "sysemr",
        "testing": "test, astest, unit testing, ancillary service testing, pmax test, pmax testing",
    },
    "direction": {"up": "inc, incremental", "down": "dec, decremental"},
    "committed_by": {
        "iso": "iso commitment, iso committed, caiso commitment, caiso committed",
        "self": "self commit, self commitment, self committed",
    },
}


def key_of(word: str) -> str:
    """`Non-Spin`, `NONSPIN` and `non_spin` are one word."""
    return squeezed(plain_name(word))


def meanings_for(column: Column) -> dict[str, str]:
    """By `key_of` a word."""
    known = {meant: words for meant, words in _WORDS.get(column.name, {}).items() if meant in column.choices}
    meanings = {word: meant for meant, words in known.items() for word in words.split(", ")}
    meanings |= {**column.synonyms, **{choice: choice for choice in column.choices}}
    return {key_of(word): meant for word, meant in meanings.items()}
