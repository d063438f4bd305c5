"""An hour that is short: why, and which zones bear it."""

import numpy as np

from jpong_model.compiled import compiled
from jpong_model.reliability.adequacy.flow import Workspace, no_need, serve
from jpong_model.reliability.adequacy.network import SHARING, SHED_PRICE, UNLIMITED, UNLIMITED_LINES, Network


@compiled
def demand_in(network: Network, hour: int) -> np.ndarray:
    """By node."""
    need = no_need(network.graph)
    for zone in range(network.demand_mw.shape[1]):
        need[zone] = network.demand_mw[hour, zone]
    return need


@compiled
def attribute(
    network: Network,
    hour: int,
    in_service: np.ndarray,
    offered: np.ndarray,
    unserved_mw: float,
    work: Workspace,
    causes: np.ndarray,
) -> None:
    """Divide the shortfall among `causes` by lifting one limit after another.

    They are the lines' ratings, fuel for plant in service, forced outages, and the energy in storage. What
    would be short even then is a want of capacity. `offered` is each slot's capacity before the hour's dispatch.
    """
    assets, room = network.assets, offered.copy()
    for arc in range(0, network.line_slots, 2):
        room[arc] = UNLIMITED
    need = demand_in(network, hour)
    left = min(unserved_mw, serve(network.graph, room, network.prices, need, work, UNLIMITED_LINES))
    causes[:] = 0.0
    causes[0] = unserved_mw - left
    for asset in range(assets.hourly_count):
        causes[2] += assets.output_mw[asset] * assets.rating[hour, asset] * (1 - in_service[asset])
        if assets.slot[asset] < network.daily_start:
            causes[1] += assets.output_mw[asset] * room[assets.slot[asset]]
    for asset in network.stores.asset:
        causes[3] += assets.rating[hour, asset] * in_service[asset] - offered[assets.slot[asset]]
    for cause in range(1, 4):
        causes[cause] = min(max(causes[cause], 0.0), left)
        left -= causes[cause]
    causes[4] = left


@compiled
def share_shed(network: Network, hour: int, room: np.ndarray, shed: np.ndarray, work: Workspace) -> None:
    """Spread `shed` over the zones in proportion to their demand, as far as the lines' remaining `room` allows.

    This is Fujishige's (1980) decomposition: try to level a group of zones, and split it at the cut that prevents it.
    The change in losses is neglected.
    """
    head, demand, zones = network.graph.head, network.demand_mw[hour], len(shed)
    lines, trial, need = room[: network.line_slots].copy(), np.zeros(len(room)), no_need(network.graph)
    group, groups, current = np.zeros(zones, np.int64), 1, 0
    while current < groups:
        short = load = 0.0
        for zone in range(zones):
            if group[zone] == current:
                short, load = short + shed[zone], load + demand[zone]
        trial[:], need[:] = 0.0, 0.0
        for arc in range(len(lines)):
            if group[head[arc]] == current and group[head[arc ^ 1]] == current:
                trial[arc] = lines[arc]
        for zone in range(zones):
            if group[zone] == current and load > 0:
                fair = demand[zone] * short / load
                trial[network.free_slot[zone]], need[zone] = max(fair - shed[zone], 0), max(shed[zone] - fair, 0)
                shed[zone] = fair
        unmet = serve(network.lossless, trial, network.prices, need, work, SHARING)
        for arc in range(len(lines)):
            if group[head[arc]] == current and group[head[arc ^ 1]] == current:
                lines[arc] = trial[arc]
        reached = 0
        for zone in range(zones):
            shed[zone] += need[zone] - trial[network.free_slot[zone]]
            reached += group[zone] == current and work.dual[zone] < SHED_PRICE / 2
        if unmet > 0 and reached:
            for zone in range(zones):
                if group[zone] == current:
                    group[zone] = groups + (work.dual[zone] < SHED_PRICE / 2)
            groups += 2
        current += 1
