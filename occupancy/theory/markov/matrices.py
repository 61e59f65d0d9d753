"""Reads a matrix between named states from what researchers have, and checks it."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from occupancy.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

States = tuple[Hashable, ...]
# Rows may miss their sum by this share, as 0.333333 three times does.
ROW_TOLERANCE = 1e-5


def read_matrix(source: Any, states: Sequence[Hashable] | None) -> tuple[sparse.csr_array, States]:
    """From an array, a sparse matrix, a frame, a mapping of mappings or a networkx graph."""
    try:
        matrix, labels = _labelled(source, states)
    except InputError:
        raise
    except (TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"this is not a matrix of numbers ({error}).",
            "Give rows of equal length, a sparse matrix, a data frame or a networkx graph.",
        ) from error
    if matrix.shape[0] != matrix.shape[1] or not matrix.shape[0]:
        raise _not_square(matrix.shape)
    names = tuple(range(matrix.shape[0]) if labels is None else labels)
    if len(names) != matrix.shape[0]:
        raise InputError(
            f"there are {len(names)} names for {matrix.shape[0]} states.", "Name each state once."
        )
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise InputError(f'two states are called "{repeated[0]}".', "Name each state once.")
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    _refuse_entries(matrix, ~np.isfinite(matrix.data), names, "which is not a number")
    return matrix, names


def check_not_negative(matrix: sparse.csr_array, states: States) -> None:
    _refuse_entries(matrix, matrix.data < 0, states, "which is negative")


def checked_chances(matrix: sparse.csr_array, states: States) -> sparse.csr_array:
    """A transition matrix, with its rows' rounding taken out."""
    check_not_negative(matrix, states)
    sums = matrix.sum(axis=1)
    if (wrong := np.flatnonzero(abs(sums - 1) > ROW_TOLERANCE)).size:
        raise InputError(
            f'the chances from state "{states[wrong[0]]}" sum to {sums[wrong[0]]:.7g}, not 1.',
            "Put the chance of staying on the diagonal. "
            "If they are weights, use MarkovChain.from_weights.",
        )
    return scaled_rows(matrix)


def checked_rates(matrix: sparse.csr_array, states: States) -> sparse.csr_array:
    """The rates of a generator, whose diagonal may be left at 0."""
    rates = off_diagonal(matrix)
    check_not_negative(rates, states)
    diagonal, leaving = matrix.diagonal(), rates.sum(axis=1)
    wrong = np.flatnonzero((diagonal != 0) & (abs(diagonal + leaving) > ROW_TOLERANCE * leaving))
    if wrong.size:
        state = wrong[0]
        raise InputError(
            f'the diagonal of state "{states[state]}" is {diagonal[state]:.7g}, '
            f"but its other rates sum to {leaving[state]:.7g}.",
            "Make each row sum to 0, or leave the diagonal at 0.",
        )
    return rates


def scaled_rows(matrix: sparse.csr_array) -> sparse.csr_array:
    """Rows that sum to 1. A state with an empty row stays where it is."""
    sums = matrix.sum(axis=1)
    scaled = sparse.diags_array(1 / np.where(sums > 0, sums, 1)) @ matrix
    return sparse.csr_array(scaled + sparse.diags_array((sums == 0) * 1.0))


def off_diagonal(matrix: sparse.csr_array) -> sparse.csr_array:
    return sparse.csr_array(matrix - sparse.diags_array(matrix.diagonal()))


def generator_of(matrix: sparse.csr_array) -> sparse.csr_array:
    """G from rates, or P − I from chances, without the rounding of 1 − P[i, i]."""
    moves = off_diagonal(matrix)
    return sparse.csr_array(moves - sparse.diags_array(moves.sum(axis=1)))


def factors_of(chances: sparse.sparray) -> SuperLU:
    """Of I − chances. These matrices are too sparse to gain from dense blocks."""
    matrix = sparse.csc_array(sparse.eye_array(chances.shape[0]) - chances)
    return splu(matrix, relax=1, panel_size=1)


def _labelled(source: Any, states: Sequence[Hashable] | None) -> tuple[sparse.csr_array, Any]:
    if isinstance(source, Mapping):
        import networkx

        graph: Any = networkx.DiGraph()
        graph.add_nodes_from(source)
        graph.add_weighted_edges_from(
            (start, end, value) for start, row in source.items() for end, value in row.items()
        )
        source = graph
    if hasattr(source, "is_multigraph"):
        return _from_graph(source, states)
    if hasattr(source, "columns"):
        return _from_frame(source, states)
    if not sparse.issparse(source):
        source = np.asarray(source, dtype=float)
    if source.ndim != 2:
        raise _not_square(source.shape)
    return sparse.csr_array(source, dtype=float, copy=True), states


def _from_graph(graph: Any, states: Sequence[Hashable] | None) -> tuple[sparse.csr_array, Any]:
    import networkx

    order = _order(list(graph), states)
    if not order:
        raise _not_square((0, 0))
    return networkx.to_scipy_sparse_array(graph, order, dtype=float), order


def _from_frame(frame: "pd.DataFrame", states: Sequence[Hashable] | None) -> tuple[Any, Any]:
    if frame.shape[0] != frame.shape[1]:
        raise _not_square(frame.shape)
    if unmatched := [name for name in frame.index if name not in frame.columns]:
        raise InputError(
            f'the state "{unmatched[0]}" has a row but no column.',
            "Give the rows and the columns the same labels.",
        )
    order = _order(list(frame.index), states)
    return sparse.csr_array(frame.loc[order, order].to_numpy(dtype=float)), order


def _order(own: list[Hashable], states: Sequence[Hashable] | None) -> list[Hashable]:
    if states is not None and (odd := sorted(set(own) ^ set(states), key=str)):
        raise InputError(
            f'the state "{odd[0]}" is in only one of the matrix and `states`.',
            "Leave `states` out, or list the matrix's own labels.",
        )
    return own if states is None else list(states)


def _not_square(shape: tuple[int, ...]) -> InputError:
    return InputError(
        f"the matrix has the shape {shape}, so it is not square or is empty.",
        "Give one row and one column for each state.",
    )


def _refuse_entries(matrix: sparse.csr_array, bad: np.ndarray, states: States, why: str) -> None:
    if bad.any():
        entry = int(bad.argmax())
        row = int(np.searchsorted(matrix.indptr, entry, side="right")) - 1
        raise InputError(
            f'the entry from state "{states[row]}" to "{states[matrix.indices[entry]]}" '
            f"is {matrix.data[entry]:g}, {why}.",
            "Give a finite number that is 0 or more.",
        )
