"""Declaring one rule for several products, so that each still has determinants of its own to show and override."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from schemas.tariff.products import MARKETS
from transforms.graph.declaration import Declaration
from transforms.graph.declare import declarations_of

F = TypeVar("F", bound=Callable[..., Any])


def for_each(products: Sequence[str]) -> Callable[[F], F]:
    """Put above a declaration, it makes one for each product and, if its name has `market`, for each of its markets.

    The words `product` and `market` are replaced in the names that it gives and takes, and `{product}` and `{market}`
    in its docstring. An argument that is just one of those words is given the product or market. A charge's `code` is
    a mapping by product.
    """

    def declare(function: F) -> F:
        declared = declarations_of(function)
        template = declared.pop()
        for product in products:
            markets = MARKETS[product] if "market" in template.name.split("_") else [""]
            declared += [_member(template, {"product": product, "market": market}) for market in markets]
        return function

    return declare


def _member(template: Declaration, words: Mapping[str, str]) -> Declaration:
    def named(name: str) -> str:
        return re.sub(r"(?<![a-z])(product|market)(?![a-z])", lambda found: words[found[0]].lower(), name)

    return replace(
        template,
        name=named(template.name),
        only=template.only and named(template.only),
        code=template.code[words["product"]] if isinstance(template.code, Mapping) else template.code,
        needs=[named(each) for each in template.needs],
        terms=[term._replace(quantity=named(term.quantity), price=named(term.price)) for term in template.terms],
        text=(template.function.__doc__ or "").format(**words),
        bound={name: words[name] for name in template.arguments if name in words},
        renamed={name: named(name) for name in template.arguments},
    )
