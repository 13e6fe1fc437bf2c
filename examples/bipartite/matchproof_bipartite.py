"""Online bipartite matching, as a problem added from outside. Once this folder is installed, the commands know it.

Servers wait. Requests arrive one by one, and each is given a free neighbour at once, or is lost.
"""

from fractions import Fraction
from functools import partial

import matchproof as mp
from matchproof import extend


class Bipartite(extend.Instance):
    """`requests` lists, in the order of arrival, the servers that each request can use."""

    problem = "bipartite"
    paper = "Karp, Vazirani and Vazirani, An Optimal Algorithm for On-line Bipartite Matching"
    default_benchmark = "optimum"

    def __init__(self, requests):
        rows = enumerate(extend.listed(requests, "requests"))
        self._set(requests=tuple(_servers(row, f"requests[{index}]") for index, row in rows))

    def fields(self):
        return {"requests": [list(row) for row in self.requests]}


def _servers(row, field):
    return tuple(sorted({extend.whole(server, field) for server in extend.listed(row, field)}))


def optimum(instance, options):
    """A largest matching: for each request, a breadth-first search for an augmenting path."""
    server_of, request_of = {}, {}
    for root in range(len(instance.requests)):
        queue, reached_from, end = [root], {}, None
        while queue and end is None:
            request = queue.pop(0)
            fresh = [server for server in instance.requests[request] if server not in reached_from]
            reached_from |= dict.fromkeys(fresh, request)
            queue += [request_of[server] for server in fresh if server in request_of]
            end = next((server for server in fresh if server not in request_of), None)
        while end is not None:
            request = request_of[end] = reached_from[end]
            server_of[request], end = end, server_of.get(request)
    size = Fraction(len(server_of))
    return extend.answer(size, size, options, solution=dict.fromkeys(server_of.items(), 1))


class Arrivals(extend.Simulator):
    """A policy is `rule(free, chance, memory)`, and returns one of the request's free servers, or None.

    It never sees the instance. `memory` is a dictionary that lasts for one run.
    """

    def adopt(self, function, instance):
        return function

    def play(self, instance, policy, chance, ties):
        request_of, memory = {}, {}
        for request, servers in enumerate(instance.requests):
            free = tuple(server for server in servers if server not in request_of)
            server = extend.ask(policy, f"at request {request}", free, chance, memory) if free else None
            if server in free:
                request_of[server] = request
            elif server is not None:
                raise mp.AlgorithmError(f"request {request}: {server!r} is not one of its free servers, {free}")
        return extend.Outcome(Fraction(len(request_of)), pairs=[pair[::-1] for pair in request_of.items()])


extend.BENCHMARKS.add("bipartite", "optimum", extend.Benchmark(optimum))
extend.SIMULATORS.add("bipartite", "simulator", Arrivals())


@extend.ALGORITHMS.register("bipartite", "greedy")
def greedy(instance):
    """Take the free server of the lowest number."""
    return lambda free, chance, memory: free[0]


@extend.ALGORITHMS.register("bipartite", "ranking")
def ranking(instance):
    """Take the free server that comes first in one uniformly random order."""
    return _first_in_random_order


def _first_in_random_order(free, chance, memory):
    """A server gets its place when it is first seen. Draws come from `chance`, so `exact` can list them all."""
    order = memory.setdefault("order", [])
    for server in sorted(set(free) - set(order)):
        order.insert(chance.choice(range(len(order) + 1)), server)
    return next(server for server in order if server in free)


@extend.ADVERSARIES.register("bipartite", "upper-triangular")
def upper_triangular(*, n: int = 6):
    """Request i can use the servers below n - i. All can be matched, but greedy matches half, rounded up."""
    n = extend.whole(n, "n", 1, 2000)
    instance = Bipartite([range(n - request) for request in range(n)])
    return extend.Construction(instance, {"ratio": Fraction((n + 1) // 2, n)}, against="greedy")


def _triangles(algorithm, options):
    """Each also with its servers reversed: no deterministic rule survives both of size 2."""
    for n in range(1, 7):
        yield (triangle := upper_triangular(n=n).instance)
        yield Bipartite([[n - 1 - server for server in row] for row in triangle.requests])


def graphs(*, min_size=0, max_size=None):
    """The Hypothesis strategy. Five servers have few enough orders for exact expectations."""
    from hypothesis import strategies as st

    row = st.lists(st.integers(0, 4), unique=True)
    return st.lists(row, min_size=min_size, max_size=max_size).map(Bipartite)


extend.STRATEGIES.add(
    "bipartite", "instances", extend.Family(graphs, lambda graph: {"n": len(graph.requests)}, _triangles, quick_size=6)
)


@mp.claim(
    "bipartite.ranking",
    "In expectation, RANKING matches at least 1 - 1/e times as many requests as the optimum.",
    scope="exact expectations, on triangles of up to 6 servers and on graphs of up to 5 servers and 6 requests",
)
def guarantee(instance, algorithm="ranking"):
    """With a parameter `algorithm`, users can put their own rule to the same test."""
    from sympy import E

    result = mp.run(instance, algorithm, exact=True)
    return mp.Comparison("matched", result.exact, ">=", (1 - 1 / E) * result.benchmark_value)


@extend.SPACES.register("bipartite", "space")
def space(size):
    """The size is the number of requests, and of servers. Each possible edge is a switch."""
    size = extend.whole(size, "size", 1, 30)
    return extend.Space(
        f"graphs of {size} requests and {size} servers",
        [extend.Coordinate(0, 1, whole=True)] * size**2,
        partial(_graph, size),
        extend.run_objectives("ratio", "regret"),
        width=size,
    )


def _graph(size, switches):
    return Bipartite([[server for server in range(size) if switches[row * size + server]] for row in range(size)])
