"""Times SciPy's S @ W + U @ C for the kernel benchmark, which talks to it in binary over the standard streams.

It writes one byte when it is ready. Each request starts with an int32. After 0 come the sizes and the operands. After 1
comes a length, and the reply is the seconds of one product and then that many of its elements.
"""
import sys
import time
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix


def read(kind: type, *shape: int) -> Any:
    array: Any = np.empty(shape, kind)
    array.flat = np.frombuffer(sys.stdin.buffer.read(array.nbytes), kind)
    return array


def write(data: bytes) -> None:
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def main() -> None:
    write(b"!")
    while request := sys.stdin.buffer.read(4):
        if not any(request):
            rows, columns, entries, rank, width = read(np.int32, 5)
            starts, indices = read(np.int32, rows + 1), read(np.int32, entries)
            sparse = csr_matrix((read(float, entries), indices, starts), (rows, columns))
            factor, coefficients, block = read(float, rows, rank), read(float, rank, width), read(float, columns, width)
            continue

        length, = read(np.int32, 1)
        start = time.perf_counter()
        product = sparse @ block
        if rank > 0:
            product += factor @ coefficients
        seconds = time.perf_counter() - start
        write(np.append(seconds, product.ravel()[:length]).tobytes())


if __name__ == "__main__":
    main()
