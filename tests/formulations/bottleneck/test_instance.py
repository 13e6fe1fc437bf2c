import math

import pytest

import matchproof as mp
from formulations.bottleneck import Bottleneck
from formulations.core.errors import InputError

POINT = {"time": 0, "at": [0, 0]}
PLANE = {"metric": "euclidean", "requests": [POINT], "workers": [POINT]}
MATRIX = {"metric": "matrix", "requests": [{"time": 0}], "workers": [{"time": 0}], "travel": [[1]]}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (PLANE | {"workers": []}, "needs its own worker"),
        (PLANE | {"speed": 0}, "speed: must be above 0"),
        (PLANE | {"metric": "taxi"}, "metric"),
        (PLANE | {"travel": [[1]]}, "does not belong"),
        (PLANE | {"requests": [{"time": 0}]}, r"requests\[0\]: the key 'at' is missing"),
        (PLANE | {"workers": [{"time": "soon", "at": [0, 0]}]}, r"workers\[0\].time"),
        (PLANE | {"metric": "haversine", "workers": [{"time": 0, "at": [20, 110]}]}, r"at\[1\]: a latitude"),
        (MATRIX | {"travel": [[-1]]}, r"travel\[0\]\[0\]: must be at least 0"),
        (MATRIX | {"travel": [[1, 2]]}, "expected 1 numbers"),
        (MATRIX | {"travel": []}, "a row for each"),
        (MATRIX | {"travel": None}, "is missing"),
    ],
)
def test_bad_input_names_its_place(fields, message):
    with pytest.raises(InputError, match=message):
        Bottleneck(**fields)


def test_haversine_travel_is_an_arc_of_the_equatorial_sphere():
    instance = Bottleneck(**PLANE | {"metric": "haversine", "speed": 2, "workers": [{"time": 5, "at": [90, 40]}]})
    assert instance.cost(0, 0) == pytest.approx(5 + 6378.137 * math.pi / 4, rel=1e-12)


@pytest.mark.parametrize("law", ["uniform", "normal", "zipf"])
def test_generated_instances_keep_their_ranges_and_survive_a_file(law, tmp_path):
    instance = mp.generate(f"bottleneck.synthetic:m=1100,spatial={law},temporal={law}")
    requests, workers = instance.requests, instance.workers
    assert (len(requests), len(workers)) == (1000, 1100)
    for numbers, top in ((requests.time, 2000), (workers.time, 2000), (requests.at, 1000), (workers.at, 500)):
        assert 0 <= numbers.floats.min() < numbers.floats.max() <= top
    instance.save(tmp_path / "day.json")
    assert mp.load(tmp_path / "day.json") == instance
