"""CAISO's names as our determinants and charge codes."""

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.inputs.overrides import AS_GIVEN
from schemas.tariff.bill_determinants import CODES_BY_NAME, MWH_BY_NAME
from transforms.settling.catalogue import declarations
from transforms.settling.tariff import charge_codes

_MEANING = {"key": pl.String, "determinant": pl.String, "scale": pl.Float64, "code": pl.Int64}


def meanings(determinant_names: pl.DataFrame) -> pl.DataFrame:
    """By `key`, a name in capitals: the determinant with its scale, or the charge code. The user's rows come last."""
    ours = (each.name for each in declarations() if each.kind in ("interval", "day"))
    built_in = [
        *((name.upper(), name, 1.0, _code_of(name)) for name in (*ours, *charge_codes())),
        *((name, None, 1.0, code) for name, code in CODES_BY_NAME.items()),
        *((name, meant, float(INTERVALS_PER_HOUR), None) for name, meant in MWH_BY_NAME.items()),
    ]
    given = [
        (name.upper(), meant, scale * (INTERVALS_PER_HOUR if per else 1), code or _code_of(meant or ""))
        for name, meant, scale, per, code in determinant_names.select(
            "iso_name", "determinant", "scale", "per", "charge_code"
        ).rows()
        # A list of names by charge code has none for a quantity, which does not take its built-in meaning away.
        if meant or code or name.upper() not in MWH_BY_NAME
    ]
    rows = pl.DataFrame([*built_in, *given], _MEANING, orient="row")
    return rows.unique("key", keep="last").with_columns(is_known=True)


def codes_of(names: pl.Series, known: pl.DataFrame) -> pl.DataFrame:
    """For each `name` in a statement's column charge_code: the code, or null if it is no amount of ours."""
    name = pl.col("name")
    number = name.str.extract(r"(?i)^(?:CC ?)?(\d{1,6})(?:\.0*)?$").cast(pl.Int64)
    is_an_amount_or_set_aside = pl.col("code").is_not_null() | pl.col("determinant").is_null()
    rows = names.unique().to_frame("name").join(known, left_on=name.str.to_uppercase(), right_on="key", how="left")
    return rows.select(
        name,
        charge_code=pl.coalesce(number, "code"),
        scale=pl.when(pl.col("determinant").is_null()).then("scale").fill_null(1.0),
        is_known=number.is_not_null() | (pl.col("is_known").fill_null(False) & is_an_amount_or_set_aside),
    )


def with_codes(statement: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """What was given in the column charge_code becomes `name`."""
    codes = codes_of(statement["charge_code"], known)
    rows = statement.rename({"charge_code": "name"}).join(codes, on="name", how="left", maintain_order="left")
    return rows.with_columns(pl.col("amount_usd") * pl.col("scale")).drop("scale")


def as_ours(determinants: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """With `determinant`, and `value` as a number in its unit."""
    rows = determinants.join(
        known, left_on=pl.col("name").str.to_uppercase(), right_on="key", how="left", maintain_order="left"
    )
    return rows.with_columns(pl.col("is_known").fill_null(False), value=AS_GIVEN * pl.col("scale"))


def _code_of(name: str) -> int | None:
    return charge_codes().get(name.removesuffix("_usd"))
