"""Rules that make sense in every dispatch problem."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from formulations.core.numbers import Array, Number
from online_algorithms.dispatch.market import Market
from online_algorithms.dispatch.request import Decide, Policy, Recipe, Request
from online_algorithms.simulator import Outcome

Rows = Mapping[tuple[int, int | None], Mapping[int, Number]]
"""By (type, round), each edge's probability. The round is None in every key, or in none."""


class Rule(Policy):
    """A built-in policy."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self._recipes: dict[str, Recipe] = {}

    def start(self, ties: str) -> Decide:
        return partial(self.decide, ties=ties)

    def recipe(self, ties: str) -> Recipe:
        if ties not in self._recipes:
            self._recipes[ties] = self.compile(ties)
        return self._recipes[ties]

    def decide(self, request: Request, ties: str) -> int | None:
        raise NotImplementedError

    def compile(self, ties: str) -> Recipe:
        raise NotImplementedError


class Greedy(Rule):
    """Takes the free neighbour whose edge has the least rank."""

    timeless = True

    def __init__(self, market: Market, ranks: Array) -> None:
        super().__init__(market)
        self.ranks = ranks.tolist()

    def ranked(self, request: Request, ties: str) -> list[int]:
        """The free neighbours, the best first."""
        edges = self.market.neighbours(request.type)
        return sorted(request.free[:: -1 if ties == "highest" else 1], key=lambda server: self.ranks[edges[server]])

    def decide(self, request: Request, ties: str) -> int | None:
        return next(iter(self.ranked(request, ties)), None)

    def compile(self, ties: str) -> Recipe:
        servers = -self.market.edge_server if ties == "highest" else self.market.edge_server
        return Recipe(1.0, np.lexsort((servers, np.array(self.ranks), self.market.edge_type)))


class Scored(Greedy):
    """Takes the free neighbour of highest score, given by round and edge, unless that is below 0."""

    timeless = False
    rounded = True

    def __init__(self, market: Market, scores: Array) -> None:
        super().__init__(market, np.zeros(len(market.edge_server), np.int64))
        self.scores = np.ascontiguousarray(scores)

    def decide(self, request: Request, ties: str) -> int | None:
        edges, scores = self.market.neighbours(request.type), self.scores[request.round]
        worthwhile = [server for server in self.ranked(request, ties) if scores[edges[server]] >= 0]
        return max(worthwhile, key=lambda server: scores[edges[server]], default=None)

    def compile(self, ties: str) -> Recipe:
        return replace(super().compile(ties), scores=self.scores)


class Table(Rule):
    """Samples an edge from the request's row, and rejects if its server is busy or none was drawn.

    With `rescale` it samples among the free servers only, in proportion to the row.
    """

    def __init__(
        self,
        market: Market,
        rows: Rows,
        *,
        rescale: bool = False,
        rounded: bool = False,
        formula: Callable[["Table"], Outcome | None] | None = None,
    ) -> None:
        super().__init__(market)
        self.rows, self.rescale, self.rounded, self.formula = rows, rescale, rounded, formula
        self.timeless = all(round is None for _, round in rows)

    def decide(self, request: Request, ties: str) -> int | None:
        row = self.rows.get((request.type, None if self.timeless else request.round), {})
        edges = self.market.neighbours(request.type)
        servers = [server for server in request.free if row.get(edges[server])]
        shares = [row[edges[server]] for server in servers]
        whole = sum(shares) if self.rescale else 1
        place = request.chance.pick([share / whole for share in shares])
        return None if place is None else servers[place]

    @cached_property
    def entries(self) -> tuple[Array, Array, list[Number]]:
        """Where each row starts, by round and then type, and the edges and probabilities of all rows."""
        types = self.market.types
        rounds = 1 if self.timeless else max(2, self.market.instance.rounds)
        numbered = {(round or 0) * types + kind: row for (kind, round), row in self.rows.items()}
        sizes = np.zeros(rounds * types + 1, np.int64)
        sizes[[number + 1 for number in numbered]] = [len(row) for row in numbered.values()]
        rows = [numbered[number] for number in sorted(numbered)]
        edges = np.array([edge for row in rows for edge in row], np.int64)
        return np.cumsum(sizes), edges, [share for row in rows for share in row.values()]

    def compile(self, ties: str) -> Recipe:
        starts, edges, shares = self.entries
        return Recipe(row_starts=starts, row_edges=edges, row_shares=np.array(shares, float), rescale=self.rescale)

    def closed_form(self) -> Outcome | None:
        return self.formula(self) if self.formula else None


class Mixed(Rule):
    """Follows a greedy rule with probability `epsilon`, and otherwise a table."""

    def __init__(self, epsilon: Fraction, greedy: Greedy, table: Table) -> None:
        super().__init__(table.market)
        self.epsilon, self.greedy, self.table, self.rounded = epsilon, greedy, table, table.rounded and epsilon < 1

    def decide(self, request: Request, ties: str) -> int | None:
        return (self.greedy if request.chance.flip(self.epsilon) else self.table).decide(request, ties)

    def compile(self, ties: str) -> Recipe:
        return replace(self.table.compile(ties), scan=float(self.epsilon), order=self.greedy.compile(ties).order)


def even_rows(market: Market) -> Rows:
    """The table that is uniform over each type's neighbours."""
    spans = enumerate(zip(market.starts[:-1].tolist(), market.starts[1:].tolist(), strict=True))
    return {(kind, None): dict.fromkeys(range(a, b), Fraction(1, b - a)) for kind, (a, b) in spans if a < b}


def at_most_one(row: Mapping[int, Number]) -> Mapping[int, Number]:
    """A row whose sum passes 1 through rounding, scaled back."""
    whole = sum(row.values())
    return {edge: share / whole for edge, share in row.items()} if whole > 1 else row
