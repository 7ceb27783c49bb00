"""The graph of everything that is declared in `transforms`. A new module needs no registering."""

from importlib import import_module
from pkgutil import walk_packages

import transforms
from transforms.graph.nodes import Graph, declared_in

_NAMES = (module.name for module in walk_packages(transforms.__path__, "transforms."))
TARIFF = Graph(declared_in(import_module(name) for name in _NAMES if not name.startswith("transforms.settling")))
