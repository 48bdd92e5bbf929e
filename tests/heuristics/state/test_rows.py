import numba
import numpy as np

from heuristics.state.rows import exchange_row, row_min


@numba.njit
def exchange_and_find_least(rows, tables, count):
    exchange_row(rows, 8, tables, 0, 16, count, 3)
    return row_min(rows, 8, count)


def test_rows_are_updated_by_vector_instructions():
    rows, tables = np.arange(32, dtype=np.int32), np.arange(32, dtype=np.int32)[::-1].copy()
    assert exchange_and_find_least(rows, tables, 16) == 8 - 48
    assert rows.tolist() == [each - 48 * (8 <= each < 24) for each in range(32)]
    (code,) = exchange_and_find_least.inspect_llvm().values()
    assert "store <8 x i32>" in code
