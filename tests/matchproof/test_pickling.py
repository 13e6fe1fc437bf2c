import pickle

import pytest

import matchproof as mp

INSTANCES = {
    **{
        reward: lambda reward=reward: mp.Pooling(reward=reward, types=["1/2", 0, 1, "1/3"])
        for reward in ("min", "close", "far")
    },
    "reusable": lambda: mp.adversary("reusable.two-rounds").instance,
    "stable": lambda: mp.adversary("stable.tied-block:p=2,q=2").instance,
    "two-sided": lambda: mp.adversary("two-sided.gap").instance,
    "bottleneck": lambda: mp.adversary("bottleneck.randomized:n=3").instance,
}


@pytest.mark.parametrize("name", INSTANCES)
def test_a_solved_instance_and_its_solution_survive_plain_pickle(name):
    instance = INSTANCES[name]()
    solution = mp.solve(instance)
    copy, copied_solution = pickle.loads(pickle.dumps((instance, solution)))
    assert copy == instance
    assert mp.solve(copy).value == copied_solution.value == solution.value
    assert mp.solve(copy, "optimum").value == mp.solve(instance, "optimum").value
