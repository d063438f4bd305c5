"""From homes' loads to the power and fuel that their equipment takes, summed over the homes."""

import numpy as np
import pandas as pd

from jpong_model.buildings.heat_pumps import NEW, Compressor, Size, cooling_cop, frosted_capacity, heating_cop
from jpong_model.buildings.loads import HourlyLoads
from jpong_model.compiled import compiled
from jpong_schemas.buildings import FUELS
from jpong_schemas.dataset import HOURS_PER_YEAR

# The rows of a demand, in kW. They do not overlap: electricity is that for neither heating nor cooling.
USES = (*FUELS, "heating", "cooling", "resistance")
_ELECTRICITY, _HEATING, _COOLING, _RESISTANCE = map(USES.index, ("electricity", "heating", "cooling", "resistance"))

_HEAT_PUMP_WATER_HEATER_UEF = 3.35
# Means of ResStock runs in cold climates.
_BURNER_RECOVERY, _BURNER_STANDBY_KW, _ELEMENT_STANDBY_KW = 0.775, 0.155, 0.037
_FAN_RATIO, _PUMP_RATIO, _STOVE_EFFICIENCY = 0.03, 0.01, 0.64
# What wear and leaky window mounts leave of an air conditioner's rated efficiency. Calibrated.
_IN_SERVICE_FRACTION = 0.75
# Cycling costs efficiency in mild weather, when a unit is mostly off, and none on the hottest days.
_AIR_CONDITIONER_C, _AIR_CONDITIONER_COP = (27.8, 35.0, 64.0), (3.7, 3.2, 1.0)


def _air_conditioner_cop(temperature_c: np.ndarray) -> np.ndarray:
    """Today's units with their fans, rated at about EER 11 and SEER 13."""
    return _IN_SERVICE_FRACTION * np.interp(temperature_c, _AIR_CONDITIONER_C, _AIR_CONDITIONER_COP)


class Equipment:
    """The equipment of some archetypes. Each method gives a row for each of `USES` and a column an hour."""

    def __init__(self, homes: pd.DataFrame, weights: np.ndarray) -> None:
        self._weights = weights
        self._cooled, self._stove = homes["cooled_fraction"].to_numpy(), homes["stove_fraction"].to_numpy()
        self._ducted = homes["heating_system"].to_numpy() == "ducted"
        self._cooling_capacity = homes["cooling_capacity_fraction"].to_numpy(float)
        self._switchover_c = homes["switchover_c"].to_numpy(float)
        self._efficiency = np.array(homes["heating_efficiency_fraction"])
        self._heating_fuel, self._water_fuel, self._cooking_fuel = (
            np.array([FUELS.index(fuel) for fuel in homes[f"{use}_fuel"]]) for use in ("heating", "water", "cooking")
        )
        self._burns = self._heating_fuel != _ELECTRICITY
        self._fans = np.where(self._ducted, _FAN_RATIO, _PUMP_RATIO * self._burns)

    def household(self, loads: HourlyLoads, heat_pump_water_heater: bool) -> np.ndarray:
        """Everything but space heating and cooling."""
        demand, electric = _no_demand(), np.full_like(self._water_fuel, _ELECTRICITY)
        _add(demand, electric, self._weights, loads.appliances_kw)
        _add(demand, self._cooking_fuel, self._weights, loads.cooking_fuel_kw)
        if heat_pump_water_heater:
            _add(demand, electric, self._weights / _HEAT_PUMP_WATER_HEATER_UEF, loads.hot_water_kw)
            return demand
        burns = self._water_fuel != _ELECTRICITY
        _add(demand, self._water_fuel, self._weights / np.where(burns, _BURNER_RECOVERY, 1), loads.hot_water_kw)
        standby = np.where(burns, _BURNER_STANDBY_KW, _ELEMENT_STANDBY_KW) * loads.hot_water_kw.any(axis=1)
        return demand + np.bincount(self._water_fuel, self._weights * standby, len(USES))[:, None]

    def existing_heating(self, loads: HourlyLoads) -> np.ndarray:
        demand = _no_demand()
        fuel = np.where(self._burns, self._heating_fuel, _HEATING)
        stove, central = self._weights * self._stove, self._weights * (1 - self._stove)
        _add(demand, fuel, central / self._efficiency, loads.heating_kw)
        _add(demand, np.full_like(fuel, _HEATING), central * self._fans, loads.heating_kw)
        _add(demand, np.full_like(fuel, USES.index("wood")), stove / _STOVE_EFFICIENCY, loads.heating_kw)
        return demand

    def existing_cooling(self, loads: HourlyLoads, summer: Size) -> np.ndarray:
        """A unit in one room draws heat from the others too, until it runs flat out."""
        capacity_kw = self._cooling_capacity * summer.cooling_kw
        return self._cooling(loads, self._cooled, capacity_kw, _air_conditioner_cop(loads.outdoor_c))

    def heat_pump_heating(
        self, loads: HourlyLoads, size: Size, backup: str, compressor: Compressor = NEW
    ) -> np.ndarray:
        switches = {"existing": self._ducted, "switchover": True}.get(backup, False)
        keeps_old = np.full_like(self._burns, backup != "resistance")
        demand = _no_demand()
        _add_heat_pumps(
            demand,
            self._weights,
            loads.heating_kw,
            loads.outdoor_c,
            1 / heating_cop(loads.outdoor_c),
            frosted_capacity(loads.outdoor_c),
            size.heating_kw * (1 - compressor.derating_per_k * size.sizing_temperature_c),
            size.heating_kw * compressor.derating_per_k,
            np.where(keeps_old & switches, self._switchover_c, compressor.lockout_c),
            np.where(keeps_old & self._burns, self._heating_fuel, _RESISTANCE),
            np.where(keeps_old, self._efficiency, 1),
            keeps_old * self._fans,
        )
        return demand

    def heat_pump_cooling(self, loads: HourlyLoads, size: Size) -> np.ndarray:
        return self._cooling(loads, np.ones_like(self._cooled), size.cooling_kw, cooling_cop(loads.outdoor_c))

    def _cooling(self, loads: HourlyLoads, cooled: np.ndarray, capacity_kw: np.ndarray, cop: np.ndarray) -> np.ndarray:
        demand = _no_demand()
        _add_cooling(demand[_COOLING], self._weights, loads.cooling_kw, cooled.copy(), capacity_kw.copy())
        demand[_COOLING] /= cop
        return demand


def _no_demand() -> np.ndarray:
    return np.zeros((len(USES), HOURS_PER_YEAR))


@compiled
def _add(demand: np.ndarray, uses: np.ndarray, weights: np.ndarray, load_kw: np.ndarray) -> None:
    for home in range(len(weights)):
        total, weight, load = demand[uses[home]], weights[home], load_kw[home]
        if weight:
            for hour in range(len(load)):
                total[hour] += weight * load[hour]


@compiled
def _add_cooling(
    total: np.ndarray, weights: np.ndarray, load_kw: np.ndarray, cooled: np.ndarray, capacity_kw: np.ndarray
) -> None:
    for home in range(len(weights)):
        weight, load, share, most = weights[home], load_kw[home], cooled[home], capacity_kw[home]
        if weight and share:
            for hour in range(len(load)):
                total[hour] += weight * min(share * load[hour], most)


@compiled
def _add_heat_pumps(
    demand: np.ndarray,
    weights: np.ndarray,
    load_kw: np.ndarray,
    outdoor_c: np.ndarray,
    power_per_heat: np.ndarray,
    frosted: np.ndarray,
    capacity_at_zero_kw: np.ndarray,
    capacity_kw_per_k: np.ndarray,
    switchover_c: np.ndarray,
    backup_uses: np.ndarray,
    backup_efficiency: np.ndarray,
    backup_fan_ratio: np.ndarray,
) -> None:
    power = demand[_HEATING]
    for home in range(len(weights)):
        weight, load, backup = weights[home], load_kw[home], demand[backup_uses[home]]
        at_zero, slope, switchover = capacity_at_zero_kw[home], capacity_kw_per_k[home], switchover_c[home]
        fuel_weight, fan_ratio = weight / backup_efficiency[home], backup_fan_ratio[home]
        if weight:
            for hour in range(len(load)):
                capacity = max(at_zero + slope * outdoor_c[hour], 0.0) if outdoor_c[hour] >= switchover else 0.0
                pumped = min(load[hour], capacity * frosted[hour])
                rest = load[hour] - pumped
                power[hour] += weight * (pumped * power_per_heat[hour] + rest * fan_ratio)
                backup[hour] += fuel_weight * rest
