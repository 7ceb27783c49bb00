"""The graph of everything that is declared in `transforms`. A new module needs no registering."""

from importlib import import_module
from pkgutil import walk_packages

import transforms
from transforms.graph.checks import checked_graph
from transforms.graph.declare import declared_in

_NAMES = (module.name for module in walk_packages(transforms.__path__, "transforms."))
_USERS_OF_THE_GRAPH = ("transforms.settling", "transforms.disputes")
TARIFF = checked_graph(declared_in(import_module(name) for name in _NAMES if not name.startswith(_USERS_OF_THE_GRAPH)))
