"""Declaring one rule for several products, so that each still has determinants of its own to show and override."""

import inspect
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, TypeVar

import polars as pl

from schemas.products import MARKETS
from transforms.graph.declare import Declaration

F = TypeVar("F", bound=Callable[..., Any])


def for_each(products: Sequence[str]) -> Callable[[F], F]:
    """Put above a declaration, it makes one for each product and, if its name has `market`, for each of its markets.

    The words `product` and `market` are replaced in its name, in `only` and in its arguments' names, and `{product}`
    and `{market}` in its docstring. An argument that is just one of those words is given the product or market.
    With `first_day`, each also gets an edition for the days before, on which it is zero.
    """

    def declare(template: F) -> F:
        declared: Declaration = vars(template).pop("declaration")
        for product in products:
            for market in MARKETS[product] if "market" in declared.name.split("_") else [""]:
                for each in _editions(declared, {"product": product, "market": market}):
                    each.function.declaration = each  # type: ignore[attr-defined]
                    setattr(sys.modules[template.__module__], f"{each.name}_{each.first_day}", each.function)
        return template

    return declare


def _editions(template: Declaration, words: Mapping[str, str]) -> Iterator[Declaration]:
    def named(name: str) -> str:
        return re.sub(r"(?<![a-z])(product|market)(?![a-z])", lambda found: words[found[0]].lower(), name)

    own = {name: words[name] for name in template.arguments if name in words}
    sources = {named(name): name for name in template.arguments if name not in words}

    def member(**arguments: Any) -> Any:
        return template.function(**own, **{sources[name]: value for name, value in arguments.items()})

    def not_yet() -> pl.Expr:
        return pl.lit(0.0)

    parameters = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY) for name in sources]
    member.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    member.__doc__ = (template.function.__doc__ or "").format(**words)
    not_yet.__doc__ = f"Nothing: no market bought {words['product']} yet."
    for function in (member, not_yet):
        function.__module__, function.__name__ = template.function.__module__, named(template.name)
        function.__annotations__ = {"return": template.function.__annotations__["return"]}
    declared = replace(
        template, function=member, name=named(template.name), only=template.only and named(template.only)
    )
    yield declared
    if template.first_day != str(date.min):
        eve = date.fromisoformat(template.first_day) - timedelta(days=1)
        yield replace(declared, function=not_yet, mark="", only=None, first_day=str(date.min), last_day=str(eve))
