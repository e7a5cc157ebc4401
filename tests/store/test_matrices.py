import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from hubarc.store.errors import StoreError
from hubarc.store.matrices import pack, unpack

EDGES = [0, 1, 255, 256, 65_535, 65_536, 2**32 - 1, 2**32, 2**24 + 1, 0.5, 0.1, 1e15, 5e-324]


@given(arrays(np.float64, (3, 3), elements=st.sampled_from(EDGES) | st.floats(0, 1e15)))
def test_every_value_comes_back_exactly(matrix):
    back = unpack(pack(matrix))
    assert back.dtype == np.float64
    assert np.array_equal(back, matrix)


def test_counts_and_sparse_flows_are_stored_small():
    random = np.random.default_rng(0)
    counts = random.integers(0, 5_000, (200, 200)).astype(float)
    sparse = random.random((200, 200)) * (random.random((200, 200)) < 0.05)
    for matrix in (counts, sparse):
        assert len(pack(matrix)) < 0.26 * matrix.nbytes
        assert np.array_equal(unpack(pack(matrix)), matrix)


def test_a_later_format_is_refused_rather_than_misread():
    with pytest.raises(StoreError, match="Upgrade"):
        unpack(b"\x02" + pack(np.eye(2))[1:])
