"""An instance that is built in pieces is the one built at once, and is never all in memory."""

import gc
import pickle
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import scfsolver as scf
from scfsolver import _spool
from support.random_instances import random_instance

EDGE_FIELDS = ("tail", "head", "cost", "weight", "lower", "capacity", "domain")


def in_pieces(instance, random):
    builder = scf.Builder(maximize=instance.maximize)
    for piece in np.array_split(instance.balance, 2):
        builder.add_vertices(len(piece), balance=piece)
    for piece in np.array_split(np.arange(instance.num_edges), 3):
        assert list(builder.add_edges(**{name: getattr(instance, name)[piece] for name in EDGE_FIELDS})) == list(piece)
    bounds = {"lower": instance.set_lower, "upper": instance.set_upper, "penalty": instance.set_penalty}
    sets = builder.add_sets(instance.num_sets, **bounds, names=instance.set_names)
    entries = np.array([(s, *entry) for s in sets for entry in zip(*instance.set_entries(s), strict=True)])
    for piece in np.array_split(random.permutation(entries.reshape(-1, 3)), 4):
        builder.add_entries(piece[:, 0], piece[:, 1], weights=piece[:, 2])
    return builder.build()


@pytest.mark.filterwarnings("ignore:set .* has no edges")
@pytest.mark.parametrize("seed", range(25))
def test_pieces_in_any_order_give_the_same_instance(seed, monkeypatch):
    monkeypatch.setattr(_spool, "CHUNK", 3)
    whole = random_instance(seed)
    built = in_pieces(whole, np.random.default_rng(seed))
    for name in (*EDGE_FIELDS, "balance", "maximize", "set_lower", "set_upper", "set_penalty", "set_names"):
        assert np.array_equal(getattr(built, name), getattr(whole, name)), name
    for index in range(whole.num_sets):
        assert dict(zip(*built.set_entries(index), strict=True)) == dict(zip(*whole.set_entries(index), strict=True))
    ours, theirs = scf.solve(built, relax=True), scf.solve(whole, relax=True)
    assert ours.status == theirs.status
    assert ours.bound == pytest.approx(theirs.bound, rel=1e-5, abs=1e-6)


@pytest.fixture
def builder():
    builder = scf.Builder()
    builder.add_vertices(2, balance=[2, -2])
    builder.add_sets(1, upper=3, names=["cheap"])
    builder.add_entries(0, builder.add_edges(0, 1, 1.0, weight=2))
    builder.add_edges(0, [1, 1], [5, 7])
    return builder


def test_an_instance_outlives_its_builder_and_ignores_later_pieces(builder, tmp_path):
    first = builder.build()
    builder.add_entries(0, builder.add_edges(0, 1, 2.0))
    second = builder.build()
    first.write(tmp_path / "first.scf")
    twins = [first, pickle.loads(pickle.dumps(first)), scf.read(tmp_path / "first.scf"), second]
    assert [scf.solve(twin).objective for twin in twins] == [6, 6, 6, 3]
    second.add_edge_set([3], upper=0)
    assert scf.solve(second).objective == 6


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (lambda b: b.add_edges([0, 0], [1, 2], 1), r"begins at edge 3: head\[1\] is 2: there is no such vertex"),
        (lambda b: b.add_edges([0, 0], [1], 1), "head has 1 values, and 2 are needed"),
        (lambda b: b.add_edges(0, 1, 1, lower=2, capacity=1), "below the edge's lower bound"),
        (lambda b: b.add_vertices(2, balance=[0, np.nan]), r"begins at vertex 2: balance\[1\] is nan"),
        (lambda b: b.add_vertices(-1), "count must be a whole number"),
        (lambda b: b.add_sets(2, lower=1, upper=0), "begins at set 1: .* above the set's upper bound"),
        (lambda b: b.add_entries(1, 0), "there is no such set"),
        (lambda b: b.add_entries(0, [1, 3]), r"edges\[1\] is 3: there is no such edge"),
    ],
)
def test_a_bad_piece_is_named_and_leaves_no_trace(builder, add, message):
    with pytest.raises(scf.InputError, match=message):
        add(builder)
    assert repr(builder) == "<Builder: 2 vertices, 3 edges, 1 sets>"
    assert scf.solve(builder.build()).objective == 6


@pytest.mark.parametrize("edges", [[0], [1, 2, 2], [2, 1, 0]])
def test_an_edge_that_two_pieces_put_into_one_set_is_refused(builder, edges, monkeypatch):
    monkeypatch.setattr(_spool, "CHUNK", 3)
    builder.add_entries(0, edges)
    with pytest.raises(scf.InputError, match=f"set 0: edge {edges[-1]} is repeated"):
        builder.build()


def test_faults_of_the_whole(builder, tmp_path):
    builder.add_sets(1)
    with pytest.warns(scf.InputWarning, match="set 1 has no edges"):
        builder.build()
    builder.add_vertices(1, balance=1)
    with pytest.raises(scf.InputError, match="the balances sum to 1"):
        builder.build()
    with pytest.raises(scf.InputError, match=r"cannot write in .*absent"):
        scf.Builder(folder=tmp_path / "absent")


def test_memory_holds_a_piece_and_the_files_go_with_the_instance(tmp_path, monkeypatch):
    def mapped():
        return str(tmp_path) in Path("/proc/self/maps").read_text()

    pieces, size = 100, 10_000
    monkeypatch.setattr(_spool, "CHUNK", size)
    tracemalloc.start()
    builder = scf.Builder(folder=tmp_path)
    builder.add_vertices(2, balance=[1, -1])
    builder.add_sets(7, upper=1)
    for _ in range(pieces):
        builder.add_entries(np.arange(size) % 7, builder.add_edges(0, np.ones(size, int), 1.0))
    instance = builder.build()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert instance.num_edges == pieces * size
    assert peak < 2 * instance.num_edges  # of the 65 bytes that an edge and its entry take
    assert mapped()
    del builder, instance
    gc.collect()
    assert not mapped()
    assert not list(tmp_path.iterdir())
