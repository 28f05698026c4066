"""The layouts in which VRPLIB writes an explicit matrix."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from shiftroute.formats.number_lines import quoted
from shiftroute.formats.vrplib.sections import Sections
from shiftroute.problem.memory import require_memory

# (is the lower triangle, has the diagonal). One triangle by columns is the other by rows.
_TRIANGLES = {
    "LOWER_ROW": (True, False),
    "UPPER_COL": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_DIAG_COL": (True, True),
    "UPPER_ROW": (False, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_COL": (False, True),
}


def read_matrix(sections: Sections, size: int) -> NDArray[Any]:
    layout = sections.word("EDGE_WEIGHT_FORMAT", "FULL_MATRIX").upper()
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        known = ", ".join(["FULL_MATRIX", *sorted(_TRIANGLES)])
        raise sections["EDGE_WEIGHT_FORMAT"].fault(None, f"{quoted(layout)} is not one of {known}")
    body = sections["EDGE_WEIGHT"]
    if len(body.text) >= size * (size - 1):  # Any shorter, and it is refused below for what it lacks.
        # The numbers as parsed, and the table made of them.
        size_bytes = 2 * (8 if "." in body.text else 4) * size**2
        require_memory(
            size_bytes, f"{sections.path}: the matrix for {size:,} nodes", "give coordinates instead"
        )
    numbers = body.stream()
    lower, diagonal = _TRIANGLES.get(layout, (False, False))
    expected = size * size if layout == "FULL_MATRIX" else size * (size + (1 if diagonal else -1)) // 2
    if len(numbers) != expected:
        raise body.fault(
            None, f"has {len(numbers):,} numbers, but {layout} of {size:,} nodes has {expected:,}"
        )
    if (negative := numbers < 0).any():
        raise body.fault(body.row_of(int(negative.argmax())), "numbers must not be negative")
    if layout == "FULL_MATRIX":
        matrix = numbers.reshape(size, size)
    else:
        triangle = np.tri(size, k=0 if diagonal else -1, dtype=bool)
        triangle = triangle if lower else triangle.T
        matrix = np.zeros((size, size), dtype=numbers.dtype)
        matrix[triangle] = numbers
        matrix.T[triangle] = numbers
    return matrix
