"""Storage without foresight: it discharges only when nothing else can serve, and charges as soon as anything can.

The store that would last longest discharges first, and charges last (Evans, Tindemans and Angeli 2019).
"""

import numpy as np

from jpong_model.compiled import compiled
from jpong_model.reliability.adequacy.flow import Graph, Workspace, copy_basis, no_need, serve
from jpong_model.reliability.adequacy.network import CHARGING, SHED_PRICE, STORAGE_PRICE, Stores

_FULL_WITHIN_MWH = 1e-6


@compiled
def offer_storage(
    stores: Stores, in_service: np.ndarray, stored: np.ndarray, room: np.ndarray, prices: np.ndarray
) -> None:
    for store, slot in enumerate(stores.slot):
        if stored[store] < stores.energy_mwh[store]:  # A full store is kept full.
            stored[store] *= stores.retained[store]
        deliverable = stored[store] * stores.discharge_efficiency[store]
        room[slot] = min(stores.discharge_mw[store] * in_service[stores.asset[store]], deliverable)
        # Durations count in whole hours, as time does.
        prices[slot] = STORAGE_PRICE * (1 + 1 / (1 + np.floor(deliverable / stores.discharge_mw[store] + 1e-6)))


@compiled
def release(stores: Stores, in_service: np.ndarray, offered: np.ndarray, room: np.ndarray, stored: np.ndarray) -> bool:
    """Book the hour's discharge and close the stores' supplies. Returns whether any store is less than full.

    `offered` then holds, at each store's slot, the power that it would take in.
    """
    depleted = False
    for store, slot in enumerate(stores.slot):
        discharged = offered[slot] - room[slot]
        stored[store] = max(stored[store] - discharged / stores.discharge_efficiency[store], 0.0)
        space = (stores.energy_mwh[store] - stored[store]) / stores.charge_efficiency[store]
        offered[slot] = 0.0 if discharged else min(space, stores.charge_mw[store] * in_service[stores.asset[store]])
        room[slot] = 0.0
        depleted |= space > 0
    return depleted


@compiled
def charge(
    graph: Graph,
    stores: Stores,
    prices: np.ndarray,
    wanted: np.ndarray,
    stored: np.ndarray,
    room: np.ndarray,
    work: Workspace,
    basis: int,
) -> None:
    """Charge from whatever `room` still offers, after the solve that left `basis`. `wanted` is by slot."""
    count, need = len(stored), no_need(graph)
    lasts, order = np.empty(count), np.empty(count, np.int64)
    for store in range(count):  # an insertion sort
        lasts[store], place = stored[store] * stores.discharge_efficiency[store] / stores.discharge_mw[store], store
        while place and lasts[order[place - 1]] > lasts[store]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = store
    priorities, first_unmet = prices.copy(), len(prices) - len(need)
    for place in range(count - 1, -1, -1):
        slot = stores.slot[order[place]]
        zone = graph.head[slot]
        if work.dual[zone] > STORAGE_PRICE:  # Nothing cheaper than storage can reach it.
            wanted[slot] = 0.0
        if wanted[slot]:
            need[zone] += wanted[slot]
            priorities[first_unmet + zone] = SHED_PRICE * (count - place)
    copy_basis(work, basis, CHARGING)
    serve(graph, room, priorities, need, work, CHARGING)
    for place in range(count - 1, -1, -1):
        store = order[place]
        slot = stores.slot[store]
        missed = min(need[graph.head[slot]], wanted[slot])
        need[graph.head[slot]] -= missed
        stored[store] += (wanted[slot] - missed) * stores.charge_efficiency[store]
        if stored[store] > stores.energy_mwh[store] - _FULL_WITHIN_MWH:
            stored[store] = stores.energy_mwh[store]
