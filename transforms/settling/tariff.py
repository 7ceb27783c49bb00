"""The graph of everything that is declared in `transforms/rules`. A new module needs no registering."""

from importlib import import_module
from pkgutil import walk_packages

from transforms import rules
from transforms.graph.checks import checked_graph
from transforms.graph.declare import declared_in

_MODULES = [import_module(module.name) for module in walk_packages(rules.__path__, "transforms.rules.")]
TARIFF = checked_graph(declared_in(_MODULES))
