"""The SIMD type against numpy."""

import math

import numpy as np
import pytest
from numba import njit

from mapping.kernel import lanes


@njit
def _lanewise(a, b, out):
    x, y = lanes.load(a, (1,)), lanes.load(b, (1,))
    plain = (x + y, 2 - x, x * 0.5, x / y, -x, abs(x), math.sqrt(abs(y)))
    results = (*plain, lanes.maximum(x, y), lanes.minimum(x, 0.0), lanes.where(x < y, x, 7.0))
    for row in range(len(results)):
        lanes.store(out, (row, 0), results[row])
    masks = (x < y, x <= y, x > y, x >= y, x == y, x != y, (x > 0) & (y > 0), (x > 0) | (y > 0))
    return [lanes.bits(mask) for mask in masks], (
        lanes.largest(x),
        lanes.smallest(x),
        lanes.total(x),
        lanes.lane(x, 5),
    )


@njit
def _exp_and_log(values, out):
    for i in range(0, len(values), lanes.WIDTH):
        lanes.store(out, (0, i), lanes.exp(lanes.load(values, (i,))))
        lanes.store(out, (1, i), lanes.log(lanes.load(out, (0, i))))


@njit
def _pack(mask, out):
    lanes.append(out, (0, 0), lanes.whole(lanes.NUMBERS), mask)
    lanes.append(out.view(np.float32), (1, 0), lanes.single(lanes.NUMBERS), mask)
    lanes.store(out, (2, 0), lanes.ranks(mask))
    return lanes.count_bits(mask), lanes.first_bit(mask)


@njit
def _whole_numbers(a, b, out):
    x, y = lanes.load(a, (0,)), lanes.load(b, (0,))
    results = x + y, x * 0x85EBCA6B, x ^ y, x >> 13, x << 3 | 1, lanes.maximum(x, y), lanes.whole(~(x < y))
    for row in range(len(results)):
        lanes.store(out, (row, 0), results[row])


@njit
def _gather(records, picks, node):
    chosen = lanes.load(picks, (0,))
    lanes.write(node[0].floor, lanes.floor(lanes.single(lanes.gather(records.wide, chosen))))
    lanes.write(node[0].small, lanes.gather(records.small, chosen) + lanes.read(node[0].small))


@njit
def _with_nan(out):
    nan, one = lanes.single(np.nan), lanes.single(1.0)
    lanes.store(out, (0,), lanes.maximum(nan, one) + lanes.minimum(nan, one))
    return lanes.bits((nan < one) | (nan >= one) | (nan != one) | (nan == one))


@njit
def _narrow(doubles, out):
    lanes.store(out, (0, 0), lanes.single(lanes.load(doubles, (0,))))
    lanes.store(out, (1, 0), lanes.single(3))
    lanes.store(out, (2, 0), lanes.single((4.0, 5.0, 6.0)))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_arithmetic_comparisons_and_reductions(dtype):
    for a, b in np.random.default_rng(1).normal(0, 10, (20, 2, 9)).astype(dtype):
        b[3] = a[3]
        out = np.empty((10, 8), dtype)
        masks, numbers = _lanewise(a, b, out)
        x, y = a[1:], b[1:]
        expected = [x + y, 2 - x, x * 0.5, x / y, -x, abs(x), np.sqrt(abs(y))]
        assert (out == [*expected, np.maximum(x, y), np.minimum(x, 0), np.where(x < y, x, 7)]).all()
        expected = [x < y, x <= y, x > y, x >= y, x == y, x != y, (x > 0) & (y > 0), (x > 0) | (y > 0)]
        assert masks == np.packbits(expected, axis=1, bitorder="little").ravel().tolist()
        assert numbers == pytest.approx((x.max(), x.min(), x.sum(), x[5]), abs=1e-4)


def test_exp_and_log_are_within_a_ten_thousandth_of_a_decibel():
    values = np.linspace(-60, 60, 80_000, dtype=np.float32)
    out = np.empty((2, len(values)), np.float32)
    _exp_and_log(values, out)
    assert 10 * np.abs(np.log10(out[0] / np.exp(values.astype(float)))).max() < 1e-4
    assert 10 / np.log(10) * np.abs(out[1] - np.log(out[0].astype(float))).max() < 1e-4


def test_exp_saturates_and_stays_finite():
    out = np.empty((2, 8), np.float32)
    _exp_and_log(np.array([-np.inf, -1e9, -1e3, -100, 100, 1e3, 1e9, np.inf], np.float32), out)
    assert out[0] == pytest.approx([2.0**-100] * 4 + [2.0**100] * 4, rel=1e-5, abs=0)


def test_every_mask_packs_its_lanes_in_order():
    out = np.empty((3, 8), np.int32)
    for mask in range(1, 256):
        chosen = [i for i in range(8) if mask >> i & 1]
        assert _pack(mask, out) == (len(chosen), chosen[0])
        assert out[0, : len(chosen)].tolist() == out[1, : len(chosen)].view(np.float32).tolist() == chosen
        assert sorted(out[0]) == list(range(8))
        assert out[2, chosen].tolist() == list(range(len(chosen)))


def test_whole_numbers_wrap_round_and_shift_in_zeros():
    a, b = np.random.default_rng(2).integers(-(2**31), 2**31, (2, 8), np.int32)
    out = np.empty((7, 8), np.int32)
    _whole_numbers(a, b, out)
    x, y = a.view(np.uint32), b.view(np.uint32)
    expected = [x + y, x * 0x85EBCA6B, x ^ y, x >> 13, x << 3 | 1, np.maximum(a, b).view(np.uint32), a >= b]
    assert (out.view(np.uint32) == expected).all()


def test_gather_reads_a_field_of_records():
    records = np.array([(-i, i - 4.5) for i in range(20)], [("small", "i2"), ("wide", "f8")])
    picks = np.array([19, 0, 3, 3, 7, 12, 1, 5], np.int32)
    node = lanes.aligned(1, lanes.in_lanes("floor", "small"))
    node["small"] = 100
    _gather(records, picks, node)
    assert node.ctypes.data % 64 == 0
    assert (node["floor"][0].tolist(), node["small"][0].tolist()) == (
        (picks - 5).tolist(),
        (100 - picks).tolist(),
    )


def test_nan_fails_every_comparison_and_gives_way_to_the_second_number():
    out = np.empty(8, np.float32)
    assert _with_nan(out) == 0
    assert (out == 2).all()


def test_single_narrows_spreads_and_pads():
    doubles = np.arange(8) / 3
    out = np.empty((3, 8), np.float32)
    _narrow(doubles, out)
    assert (out == [doubles.astype(np.float32), [3] * 8, [4, 5, 6, 4, 4, 4, 4, 4]]).all()
