"""Reusable resources as a dispatch problem."""

from fractions import Fraction

from formulations.reusable import Reusable
from online_algorithms.chance import Odds
from online_algorithms.dispatch.market import Market
from online_algorithms.dispatch.simulator import DispatchSimulator
from online_algorithms.simulator import SIMULATORS


class ReusableMarket(Market):
    server_name = "resource"

    def __init__(self, instance: Reusable) -> None:
        super().__init__(instance, instance.resources, instance.types, instance.edge_resource, instance.edge_type)
        self.laws, self.law_index = [Odds(law) for law in instance.laws], instance.law_index
        self.arrival_floats = instance.arrivals.floats.reshape(instance.types, instance.rounds).T
        self.weight_floats = instance.weights.floats

    def weight(self, edge: int) -> Fraction:
        return self.instance.weights.at(edge)

    def probability(self, kind: int, round: int) -> Fraction:
        return self.instance.arrivals.at(kind * self.instance.rounds + round)


SIMULATORS.add("reusable", "simulator", DispatchSimulator(ReusableMarket))
