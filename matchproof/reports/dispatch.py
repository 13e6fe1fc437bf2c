"""The picture of the problems in which one request arrives in each round."""

from collections.abc import Callable
from typing import Any

import numpy as np

from matchproof.reports.canvas import Plate
from matchproof.reports.drawings import Matching, Play
from matchproof.reports.timeline import MOST_MEMBERS, Row, timeline
from online_algorithms.chance import Sampled
from online_algorithms.simulator import simulator_of


def rounds(
    instance: Any, play: Play, title: str, servers: Row, best: Callable[[Any], Matching | None] | None = None
) -> Plate:
    """One sequence of arrivals: the instance's own, or one that is drawn. `best` finds its optimum."""
    simulator: Any = simulator_of(instance.problem)
    market, caption = simulator.market(instance), "The arrivals are the instance's own sequence."
    if instance.sequence is None and play.result is None:
        chance = Sampled(np.random.default_rng(play.seed))
        instance = instance.replace(sequence=[chance.draw(market.arrivals(now)) for now in range(market.rounds)])
        caption = f"One draw of the arrivals (seed {play.seed}); claims and searches are about the mean over all draws."
    kinds = instance.sequence
    if kinds is None:
        kinds, caption = [None] * market.rounds, "One draw of the arrivals."
    else:
        caption += " A request's label is its type."
    edges = [
        (int(market.edge_server[edge]), now)
        for now, kind in enumerate(kinds[:MOST_MEMBERS])
        if kind is not None
        for edge in instance.edges_of(kind)
    ]
    spread = (np.arange(count := len(servers.times)) + 0.5) / max(1, min(count, MOST_MEMBERS))
    top = servers._replace(times=spread * min(market.rounds, MOST_MEMBERS) - 0.5)
    bottom = Row("requests", np.arange(market.rounds), labels=["" if kind is None else str(kind) for kind in kinds])
    runs = [play.on(instance), best(instance) if best and instance.sequence is not None else None]
    return timeline(title, top, bottom, runs, edges, "round", f"{caption} The {top.name} are there from the start.")
