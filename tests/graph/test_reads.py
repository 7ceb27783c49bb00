"""What a charge rests on is read off the declarations, so a node must declare each tariff value that it looks up."""

import makewhole
from schemas.tariff.values import TariffValues
from tests.support import ROOT, SAMPLE_OF_2016
from transforms.graph.declaration import Declaration, Kind
from transforms.graph.nodes import value_node
from transforms.settling.tariff import graph_in_force


def test_the_samples_look_up_no_value_that_is_not_declared(monkeypatch):
    graph, running, looked_up = graph_in_force(), [], set()
    call, staircase = Declaration.call, TariffValues._staircase

    def watched_call(edition, arguments):
        running.append(edition)
        try:
            return call(edition, arguments)
        finally:
            running.pop()

    def watched_staircase(values, name, *more):
        if running and running[-1].kind is not Kind.VALUE:
            looked_up.add((running[-1].name, name))
        return staircase(values, name, *more)

    def declared_by(name):
        rules = (each for each in graph.declarations if name in each.part_of)
        return {*graph.nodes[name].sources.values(), *(value_node(value) for each in rules for value in each.reads)}

    monkeypatch.setattr(Declaration, "call", watched_call)
    monkeypatch.setattr(TariffValues, "_staircase", watched_staircase)
    for files in (SAMPLE_OF_2016, [ROOT / "data" / "2026"]):
        makewhole.settle(makewhole.read(*files))
    assert len(looked_up) > 20
    assert sorted((node, value) for node, value in looked_up if value_node(value) not in declared_by(node)) == []
