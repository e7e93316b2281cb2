import random
from collections import defaultdict

from mapping import key_index


def test_it_answers_as_a_dictionary_would(monkeypatch):
    monkeypatch.setattr(key_index, "_BUCKETS", 4)
    chance, index, expected = random.Random(1), key_index.KeyIndex(), defaultdict(list)
    keys = ["", "\ud800", *(f"key {number}" for number in range(500))]
    for place in chance.sample(range(2**32), 600):
        index.add(key := chance.choice(keys), place)
        expected[key].append(place)
    assert [index.places(key) for key in keys] == [expected[key] for key in keys]
