"""Write schemas/bearings.csv: for each charge, the marked rules and tariff values that it depends on."""

import inspect
import re
from functools import cache
from pathlib import Path
from types import CodeType

from schemas.charges import CHARGE_CODES
from schemas.tariff.values import built_in_values
from transforms.graph.declaration import Kind
from transforms.graph.nodes import value_node
from transforms.settling.tariff import TARIFF

PATH = Path(__file__).parent.parent / "schemas" / "bearings.csv"
MARKED_VALUES = {value.name for value in built_in_values() if value.mark}


def text():
    """A line for each pair, so that changes to different rules merge."""
    pairs = sorted(f"{charge},{name}\n" for charge in CHARGE_CODES for name in marked_behind(charge))
    return "charge,rule\n" + "".join(pairs)


def marked_behind(charge):
    nodes = needed_for(nodes_of(charge))
    editions = [each for name in nodes for each in TARIFF.nodes[name].editions]
    functions = {function for each in editions if each.kind is not Kind.VALUE for function in called_by(each.function)}
    rules = [each for each in TARIFF.declarations if each.kind is Kind.RULE and each.function in functions]
    words = {word for function in functions for word in words_in(function.__code__)}
    values = {value_node(name) for name in MARKED_VALUES if name in words or value_node(name) in nodes}
    return {each.name for each in (*editions, *rules) if each.mark and each.kind is not Kind.VALUE} | values


def nodes_of(charge):
    """A charge that is no determinant comes from the step or ledger whose code names it; if none does, from any."""
    if (node := TARIFF.nodes.get(f"{charge}_usd")) and node.first.is_charge:
        return [node.first.name]
    writers = [*TARIFF.writers("statement_lines"), *TARIFF.writers("statement_lines", ledgers=True)]
    writers = [name for name in writers if not TARIFF.nodes[name].first.gathers]
    return [name for name in writers if re.search(rf'"{charge}"|\b{charge}=', source_of(name))] or writers


def needed_for(names):
    """With what a ledger reads of each day. A hold decides whether an amount is given, and is no part of it."""
    needed, waiting = set(), list(names)
    while waiting:
        if (name := waiting.pop()) not in needed and name != "held_resources":
            needed.add(name)
            node = TARIFF.nodes[name]
            fed_by = TARIFF.writers(*node.first.reads) if node.first.kind is Kind.LEDGER and node.first.reads else []
            waiting += [*node.sources.values(), *fed_by]
    return needed


@cache
def source_of(name):
    modules = {inspect.getmodule(function) for function in called_by(TARIFF.nodes[name].first.function)}
    return "".join(inspect.getsource(module) for module in modules)


@cache
def called_by(function):
    """It and the functions of `transforms` that its code names, directly or not."""
    found, waiting = set(), [function]
    while waiting:
        if (each := waiting.pop()) in found:
            continue
        found.add(each)
        words = words_in(each.__code__)
        named = [each.__globals__[word] for word in words if word in each.__globals__]
        holders = [held for held in named if inspect.ismodule(held) or inspect.isclass(held)]
        named += [vars(holder).get(word) for holder in holders for word in words]
        waiting += [held for held in named if inspect.isfunction(held) and held.__module__.startswith("transforms.")]
    return found


@cache
def words_in(code):
    inner = (words_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return {*code.co_names, *(each for each in code.co_consts if isinstance(each, str))}.union(*inner)
