"""The tolls' prices: what they add up to for each site, and how they move."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import fill
from solver.engine.bounds.lagrangian.adam import FIRST_SQUARE, FLAT, MEMORY, MOMENTUM, Round
from solver.engine.bounds.lagrangian.demand_graphs import DemandGraphs
from solver.engine.bounds.lagrangian.payments import Payments, Prices
from solver.engine.compiled import kernel
from solver.model.graph import Floats

GROWTH = 0.12  # of its price is the most that a toll moves in a round, beside its stride
TINY = 1e-20  # keeps fading numbers clear of the denormals, on which a processor is slow


class Tolls(NamedTuple):
    """All are [toll, interval], but `by_channel`."""

    prices: Prices
    mean: Prices  # of recent prices; the bound is steadier there
    slope: Prices
    square: Prices
    by_channel: Floats  # [channel, interval]: the sum of its prices
    paid_out: Prices  # [channel, interval]: the share of the interval for which crews earn it


def new_tolls(graphs: DemandGraphs, intervals: int) -> Tolls:
    """All prices are 0."""
    prices = np.zeros((len(graphs.channel) + 1, intervals), np.float32)
    by_channel = np.zeros((graphs.first_channel[-1], intervals))
    return Tolls(prices, prices.copy(), prices.copy(), prices + FIRST_SQUARE, by_channel, by_channel.astype(np.float32))


@kernel
def sum_up(graphs: DemandGraphs, prices: Prices, by_channel: Floats, site_rates: Floats) -> None:
    """A site's rate is that of the dearest channel in each of its groups."""
    intervals = prices.shape[1]
    for channel in range(len(by_channel)):
        fill(by_channel[channel], 0.0)
    for toll, channel in enumerate(graphs.channel):
        for interval in range(intervals):
            by_channel[channel, interval] += prices[toll, interval]
    for site in range(len(site_rates)):
        fill(site_rates[site], 0.0)
    for group, site in enumerate(graphs.site):
        for interval in range(intervals):
            dearest = 0.0
            for channel in range(graphs.first_channel[group], graphs.first_channel[group + 1]):
                dearest = max(dearest, by_channel[channel, interval])
            site_rates[site, interval] += dearest


@kernel
def pay_out(graphs: DemandGraphs, tolls: Tolls, is_open: Floats) -> None:
    """Gives each site's time open, [site, interval], to the dearest channel of each of its groups."""
    for group, site in enumerate(graphs.site):
        channels = range(graphs.first_channel[group], graphs.first_channel[group + 1])
        for interval in range(is_open.shape[1]):
            dearest = graphs.first_channel[group]
            for channel in channels:
                tolls.paid_out[channel, interval] = 0
                if tolls.by_channel[channel, interval] > tolls.by_channel[dearest, interval]:
                    dearest = channel
            tolls.paid_out[dearest, interval] = is_open[site, interval]


@kernel
def adjust(graphs: DemandGraphs, tolls: Tolls, payments: Payments, strides: Floats, move: Round) -> None:
    """A price rises while its demand uses the repair for longer than crews give it.

    `strides` is by demand, as a share of its rate. Many demands share a site, so a step that grows with the price
    moves their sum about as far as it moves one.
    """
    momentum, memory, flat, tiny = np.float32(MOMENTUM), np.float32(MEMORY), np.float32(FLAT), np.float32(TINY)
    averaging, one, zero = np.float32(move.averaging), np.float32(1), np.float32(0)
    for demand, share in enumerate(strides):
        rates = payments.rates[demand]
        stride = np.float32(move.pace * share)
        growth = np.float32(move.pace * GROWTH if share else 0.0)
        for toll in range(graphs.first_toll[demand], graphs.first_toll[demand + 1]):
            prices, mean = tolls.prices[toll], tolls.mean[toll]
            slope, square = tolls.slope[toll], tolls.square[toll]
            is_used, paid_out = payments.is_used[toll], tolls.paid_out[graphs.channel[toll]]
            for interval in range(len(rates)):
                excess = np.float32(is_used[interval]) - paid_out[interval]
                slope[interval] = momentum * slope[interval] + (one - momentum) * excess + tiny
                square[interval] = memory * square[interval] + (one - memory) * (excess * excess + flat)
                length = stride * rates[interval] + growth * prices[interval]
                moved = prices[interval] + length * slope[interval] / np.sqrt(square[interval])
                prices[interval] = min(max(moved, zero), rates[interval])
                mean[interval] += averaging * (prices[interval] - mean[interval] + tiny)
