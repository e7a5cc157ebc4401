"""The stored form of a matrix: a version byte, a codec byte, then a NumPy `.npy` file.

The file has the narrowest type that holds every value exactly.
"""

import io
import zlib

import numpy as np

from hubarc.problem.arrays import Floats
from hubarc.store.errors import StoreError

_PLAIN, _DEFLATED = b"\x01P", b"\x01Z"
_SAMPLE_BYTES = 65_536


def pack(matrix: Floats) -> bytes:
    """Return bytes from which `unpack` gives the same values."""
    file = io.BytesIO()
    np.save(file, _narrowed(matrix), allow_pickle=False)
    data = file.getvalue()
    # Fractions hardly shrink and are slow to deflate, so a sample decides.
    sample = data[:_SAMPLE_BYTES]
    if len(zlib.compress(sample, 1)) > 0.8 * len(sample):
        return _PLAIN + data
    return _DEFLATED + zlib.compress(data, 1)


def unpack(packed: bytes) -> Floats:
    """Return the float64 matrix that `pack` was given."""
    header, data = packed[:2], packed[2:]
    if header not in (_PLAIN, _DEFLATED):
        raise StoreError("A stored matrix has a format that this hubarc does not know. Upgrade it.")
    file = io.BytesIO(zlib.decompress(data) if header == _DEFLATED else data)
    return np.asarray(np.load(file, allow_pickle=False), dtype=np.float64)


def _narrowed(matrix: Floats) -> np.ndarray:
    for dtype in ("<u1", "<u2", "<u4", "<f4"):
        with np.errstate(all="ignore"):
            narrow = matrix.astype(dtype)
        if np.array_equal(narrow, matrix):
            return narrow
    return matrix
