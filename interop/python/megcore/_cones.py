"""Writes a product of cones as the image of one positive semidefinite matrix W."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ._arrays import Array, Reals

# A second-order cone is cut into blocks of about this order, which costs one equation for each.
CHUNK = 16

# The rows of a second-order cone are worth a QR factorisation if they are this many, and this share of them is filled.
TALL, DENSE_SHARE = 100, 0.1


@dataclass(frozen=True)
class ConeProgram:
    """Minimise c @ x with b - a @ x in the cones: first zeros, then nonnegatives, second-order cones and matrices.

    Its dual asks for a z in the dual cones with a.T @ z + c = 0. Each of `matrices` is a square array of row numbers,
    and only the symmetric part of that matrix counts.
    """

    a: Any
    b: Reals
    c: Reals
    zeros: int
    nonnegatives: int
    second_orders: Array
    matrices: list[Array]

    @property
    def heads(self) -> Array:
        """The first row of each second-order cone."""
        heads: Array = self.zeros + self.nonnegatives + np.cumsum(self.second_orders) - self.second_orders
        return heads


@dataclass(frozen=True)
class Embedding:
    """s is in the cones if merge @ s = image @ w and ties @ w = 0, where w lists W[rows, columns] for some W ⪰ 0.

    `merge` drops what the program's rows make redundant, such as a copy of a row. The dual cones, apart from that of
    the zeros, are the range of merge.T @ (dual_scales * (image @ w)).
    """

    merge: Any
    image: Any
    ties: Any
    rows: Array
    columns: Array
    order: int
    dual_scales: Reals


def embed(program: ConeProgram) -> tuple[Embedding, int, int]:
    """The embedding, how many of its first rows are zeros, and how many of the first entries of w are scalars."""
    rows = Rows(program)
    zeros, scalars = rows.merge_zeros(), rows.merge_nonnegatives()
    parts = [
        Embedding(zeros, empty(zeros.shape[0], 0), empty(0, 0), np.arange(0), np.arange(0), 0, copies_in(zeros)),
        diagonal(scalars),
        *([chain_blocks(program, *rows.merge_second_orders())] if len(program.second_orders) else []),
        *(matrix_block(rows, places) for places in program.matrices)]
    starts = np.cumsum([0] + [part.order for part in parts])
    return Embedding(
        sparse.vstack([part.merge for part in parts], "csr"),
        sparse.block_diag([part.image for part in parts], "csr"),
        sparse.block_diag([part.ties for part in parts], "csr"),
        np.concatenate([part.rows + start for part, start in zip(parts, starts)]),
        np.concatenate([part.columns + start for part, start in zip(parts, starts)]),
        int(starts[-1]), np.concatenate([part.dual_scales for part in parts])), zeros.shape[0], scalars.shape[0]


class Rows:
    """Finds the rows of a program that are equal, as a constraint on each entry of a symmetric matrix makes them."""

    def __init__(self, program: ConeProgram) -> None:
        self._program = program
        self._table = sparse.hstack([program.a, sparse.csr_array(program.b[:, None])], "csr").sorted_indices()
        # Equal rows have equal products with any vector. The converse is checked.
        self._hashes = self._table @ np.random.default_rng(0).uniform(1, 2, self._table.shape[1])

    def merge_zeros(self) -> Any:
        rows = np.arange(self._program.zeros)
        return self._merge(rows, np.zeros_like(rows), is_signed=True)[0]

    def merge_nonnegatives(self) -> Any:
        """One that holds whatever x is drops out."""
        rows = self._program.zeros + np.arange(self._program.nonnegatives)
        rows = rows[(np.diff(self._program.a.indptr)[rows] > 0) | (self._program.b[rows] < 0)]
        return self._merge(rows, np.zeros_like(rows), is_signed=False)[0]

    def merge_second_orders(self) -> tuple[Any, Array]:
        """Also gives the new sizes. A merged row counts as the norm of its copies."""
        sizes, heads = self._program.second_orders, self._program.heads
        rows, cones = heads[0] + np.arange(sizes.sum()), np.arange(len(sizes)).repeat(sizes)
        groups = np.where(rows == heads[cones], -1 - cones, cones)
        merge, kept = self._merge(rows, groups, is_signed=True)
        return self._shorten(sparse.diags_array(np.sqrt(copies_in(merge))) @ merge, np.bincount(cones[kept]))

    def are_equal(self, one: Array, other: Array, sign: int) -> bool:
        return bool(
            np.array_equal(self._hashes[one], sign * self._hashes[other])
            and not (self._table[one.ravel()] - sign * self._table[other.ravel()]).nnz)

    def mean(self, rows: Array, targets: Array, signs: Any = 1.0) -> Any:
        """The matrix that takes the mean of the rows with each target."""
        counts = np.bincount(targets)
        return sparse.csr_array((signs / counts[targets], (targets, rows)), (len(counts), len(self._hashes)))

    def _shorten(self, merge: Any, sizes: Array) -> tuple[Any, Array]:
        """The residuals of a tall least-squares problem keep their norm in a basis of the space that they lie in."""
        parts, done, ends = [], 0, np.cumsum(sizes)
        for cone in np.flatnonzero(sizes >= TALL):
            first = ends[cone] - sizes[cone] + 2
            rows = merge[first:ends[cone]] @ self._table
            rows = rows[:, np.unique(rows.indices)]
            if 0 < 2 * rows.shape[1] <= rows.shape[0] and rows.nnz >= DENSE_SHARE * np.prod(rows.shape):
                basis = sparse.csr_array(np.linalg.qr(rows.toarray())[0].T)
                parts += [merge[done:first], basis @ merge[first:ends[cone]]]
                done, sizes[cone] = ends[cone], 2 + rows.shape[1]
        return sparse.vstack([*parts, merge[done:]], "csr"), sizes

    def _merge(self, rows: Array, groups: Array, is_signed: bool) -> tuple[Any, Array]:
        """Merges the rows of each group that are equal, or opposite too if `is_signed`. Tells which stay."""
        signs = np.where(is_signed & (self._hashes[rows] < 0), -1.0, 1.0)
        _, first, kinds = np.unique(groups + 1j * signs * self._hashes[rows], return_index=True, return_inverse=True)
        own, twins = np.arange(len(rows)), first[kinds]
        copies = np.flatnonzero(twins != own)
        factors = sparse.diags_array(signs[copies] * signs[twins[copies]], shape=(len(copies), len(copies)))
        false = copies[np.diff((self._table[rows[copies]] - factors @ self._table[rows[twins[copies]]]).indptr) > 0]
        twins[false] = false
        is_kept = twins == own
        return self.mean(rows, (np.cumsum(is_kept) - 1)[twins], signs * signs[twins]), is_kept


def empty(height: int, width: int) -> Any:
    return sparse.csr_array((height, width))


def diagonal(merge: Any) -> Embedding:
    count = merge.shape[0]
    places = np.arange(count)
    return Embedding(merge, sparse.eye_array(count), empty(0, count), places, places, count, copies_in(merge))


def copies_in(merge: Any) -> Reals:
    return np.diff(merge.indptr).astype(float)


def triangle(order: int) -> tuple[Array, Array, Array]:
    """The entries on and above the diagonal, and a symmetric matrix of their numbers."""
    rows, columns = np.triu_indices(order)
    numbers = np.empty((order, order), int)
    numbers[rows, columns] = numbers[columns, rows] = np.arange(len(rows))
    return rows, columns, numbers


def matrix_block(table: Rows, places: Array) -> Embedding:
    """A block of W.

    A Hermitian matrix P + iQ arrives as [[P, -Q], [Q, P]]. The nearest matrix of that form to any W ⪰ 0 is positive
    semidefinite too, so no equations need hold W to the form.
    """
    rows, columns, numbers = triangle(len(places))
    top, bottom = np.s_[:len(places) // 2], np.s_[len(places) // 2:]
    if not (table.are_equal(places[top, top], places[bottom, bottom], 1)
            and table.are_equal(places[top, bottom], places[bottom, top], -1)):
        merge, image = table.mean(places.ravel(), numbers.ravel()), sparse.eye_array(len(rows))
        return Embedding(merge, image, empty(0, len(rows)), rows, columns, len(places), copies_in(merge))

    half = len(places) // 2
    real, skew = triangle(half)[2], np.sign(np.subtract.outer(np.arange(half), np.arange(half)))
    imaginary = real.max() + 1 + np.pad(triangle(half - 1)[2], ((0, 1), (1, 0)))
    imaginary = np.where(skew < 0, imaginary, imaginary.T)
    targets = np.block([[real, imaginary], [imaginary, real]])
    signs = np.block([[np.ones_like(skew), -skew], [skew, np.ones_like(skew)]])
    used = signs != 0
    merge = table.mean(places[used], targets[used], signs[used])
    entries = sparse.csr_array((np.ones(places.size), (places.ravel(), numbers.ravel())), (merge.shape[1], len(rows)))
    return Embedding(merge, merge @ entries, empty(0, len(rows)), rows, columns, len(places), copies_in(merge))


def chain_blocks(program: ConeProgram, merge: Any, sizes: Array) -> Embedding:
    """Second-order cones, in memory and time that grow only in proportion to their sizes.

    The cone is the set of (p + q, p - q, 2u) with |u|² ≤ pq and p, q ≥ 0. Each piece v of u has a block
    [[p, v.T], [v, R]] of W. Ties give the blocks the same p, and q is the sum of the traces of their R.
    """
    # The rows are turned into p, q and 2u. A sum of squares t arrives as (1 + t, 1 - t, 2u), where 1 could drown t.
    counts, heads = np.maximum(sizes - 2, 0), np.cumsum(sizes) - sizes
    firsts, has_second = np.cumsum(counts + 2) - counts - 2, sizes > 1

    # A cone with no u has a block as if u had one element, which nothing reads.
    lengths = np.maximum(counts, 1)
    cones = np.arange(len(sizes)).repeat(lengths)
    places, is_read = np.arange(len(cones)) - (np.cumsum(lengths) - lengths)[cones], counts[cones] > 0
    rows_of_u, height = (firsts[cones] + 2 + places)[is_read], (counts + 2).sum()
    turn = assemble([
        (firsts, heads, 0.5), (firsts[has_second], heads[has_second] + 1, 0.5),
        (firsts + 1, heads, 0.5), (firsts[has_second] + 1, heads[has_second] + 1, -0.5),
        (rows_of_u, (heads[cones] + 2 + places)[is_read], 1)], height, sizes.sum())

    # w holds the corners of the blocks, then the diagonals of the R, and then u.
    is_first = places % CHUNK == 0
    blocks = np.cumsum(is_first) - 1
    members = np.arange(len(cones)) + blocks + 1
    corners = members[is_first] - 1
    diagonals, width = len(corners) + np.arange(len(cones)), len(corners) + 2 * len(cones)
    image = assemble([
        (firsts, blocks[places == 0], 1), (firsts[cones] + 1, diagonals, 1),
        (rows_of_u, (diagonals + len(cones))[is_read], 2)], height, width)
    later = blocks[is_first & (places > 0)]
    ties = assemble([(np.arange(len(later)), later, 1), (np.arange(len(later)), later - 1, -1)], len(later), width)
    dual_scales = np.ones(height)
    dual_scales[firsts] = dual_scales[firsts + 1] = 2
    return Embedding(
        balance(program, turn @ merge, firsts), image, ties, np.concatenate([corners, members, corners[blocks]]),
        np.concatenate([corners, members, members]), len(corners) + len(members), dual_scales)


def balance(program: ConeProgram, merge: Any, firsts: Array) -> Any:
    """Multiplies a constant p and divides q, which keeps the cone, so that large data do not set them far apart.

    They would be level at p = |u|. That may be anything up to the constants in u, so p goes half of the way.
    """
    constants, scales = merge @ program.b, np.ones(merge.shape[0])
    squares = constants**2
    squares[firsts] = squares[firsts + 1] = 0
    is_fixed = (np.diff((merge[firsts] @ program.a).indptr) == 0) & (constants[firsts] > 0)
    ratios = np.sqrt(np.add.reduceat(squares, firsts))[is_fixed] / (2 * constants[firsts[is_fixed]])
    scales[firsts[is_fixed]] = np.sqrt(np.maximum(1, ratios))
    scales[firsts + 1] = 1 / scales[firsts]
    return sparse.diags_array(scales) @ merge


def assemble(terms: list[tuple[Array, Array, float]], height: int, width: int) -> Any:
    rows, columns, values = zip(*((rows, columns, np.full(len(rows), float(value))) for rows, columns, value in terms))
    return sparse.csr_array((np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))), (height, width))
