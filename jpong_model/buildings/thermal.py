"""The hourly heat balance of a home.

Three nodes, as in ISO 13790's hourly method: the air, the inside surfaces and the mass. Unlike there, the air holds
heat too. Each hour is one implicit step, with just the heating or cooling that keeps the air between its set points.
"""

from typing import NamedTuple

import numpy as np

from jpong_model.buildings.exposure import Exposure
from jpong_model.compiled import compiled

_WARM_UP_HOURS = 14 * 24
_CONVECTIVE_FRACTION = 0.4
# A coil removes at most one part of latent heat for three of sensible: a sensible heat ratio of 0.75.
_MOST_LATENT_RATIO = 1 / 3


class Network(NamedTuple):
    """A value for each home. Conductances are in W/K; apertures have a column for each facade."""

    air_wh_per_k: np.ndarray
    mass_wh_per_k: np.ndarray
    air_to_surface: np.ndarray
    surface_to_mass: np.ndarray
    # The share of radiant gains that falls on the mass.
    mass_fraction: np.ndarray
    windows: np.ndarray
    opaque: np.ndarray
    ground: np.ndarray
    steady_air: np.ndarray
    # Times the exposure's stack and wind, these sum to the square of the infiltration's conductance.
    stack_squared: np.ndarray
    wind_squared: np.ndarray
    open_windows: np.ndarray
    latent_gain_ratio: np.ndarray
    sky_loss_w: np.ndarray
    roof_aperture_m2: np.ndarray
    wall_apertures_m2: np.ndarray
    window_apertures_m2: np.ndarray
    duct_ratio: np.ndarray


class Conditioning(NamedTuple):
    """A row a home and a column an hour."""

    heating_kw: np.ndarray
    cooling_kw: np.ndarray
    indoor_c: np.ndarray


def condition(
    network: Network, exposure: Exposure, gains_kw: np.ndarray, heating_c: np.ndarray, cooling_c: np.ndarray
) -> Conditioning:
    """Run homes through the year. Gains and set points are by home and hour."""
    gains_kw, heating_c, cooling_c = (np.require(x, np.float32, ("C", "W")) for x in (gains_kw, heating_c, cooling_c))
    result = Conditioning(*(np.empty_like(gains_kw) for _ in Conditioning._fields))
    _run_homes(network, exposure, gains_kw, heating_c, cooling_c, result)
    return result


@compiled
def _run_homes(
    homes: Network,
    outside: Exposure,
    gains_kw: np.ndarray,
    heating_c: np.ndarray,
    cooling_c: np.ndarray,
    result: Conditioning,
) -> None:
    hours = gains_kw.shape[1]
    outdoor_c, ground_c, latent_k = outside.temperature_c, outside.ground_c, outside.latent_k
    stack, wind, roof_sun = outside.stack, outside.wind, outside.roof_sun_w_per_m2
    wall_sun, window_sun = outside.wall_sun_w_per_m2, outside.window_sun_w_per_m2
    heating_kw, cooling_kw, indoor_c = result
    airflow, sun_inside, sun_outside = np.empty(hours), np.empty(hours), np.empty(hours)

    for home in range(len(gains_kw)):
        air_capacity, mass_capacity = homes.air_wh_per_k[home], homes.mass_wh_per_k[home]
        air_film, mass_film = homes.air_to_surface[home], homes.surface_to_mass[home]
        windows, opaque, ground = homes.windows[home], homes.opaque[home], homes.ground[home]
        on_mass, open_windows = homes.mass_fraction[home], homes.open_windows[home]
        kw_per_w, moisture = homes.duct_ratio[home] / 1000, homes.latent_gain_ratio[home]

        steady, by_stack, by_wind = homes.steady_air[home], homes.stack_squared[home], homes.wind_squared[home]
        roof, sky_loss = homes.roof_aperture_m2[home], homes.sky_loss_w[home]
        for hour in range(hours):
            airflow[hour] = steady + np.sqrt(by_stack * stack[hour] + by_wind * wind[hour])
            sun_outside[hour] = roof * roof_sun[hour] - sky_loss
            sun_inside[hour] = 0.0
        for side in range(4):
            wall, window = homes.wall_apertures_m2[home, side], homes.window_apertures_m2[home, side]
            for hour in range(hours):
                sun_outside[hour] += wall * wall_sun[side, hour]
                sun_inside[hour] += window * window_sun[side, hour]

        # The mass and then the surfaces are eliminated, which leaves one equation for the air.
        per_mass = 1 / (mass_capacity + mass_film + opaque + ground)
        mass_to_surface = mass_film * per_mass
        per_surface = 1 / (air_film + windows + mass_film * (1 - mass_to_surface))
        surface_to_air = air_film * per_surface
        air_hold = air_capacity + air_film * (1 - surface_to_air)

        air = mass = np.float64(heating_c[home, 0])
        for step in range(-_WARM_UP_HOURS, hours):
            hour = step + hours if step < 0 else step
            outdoor, gains = outdoor_c[hour], 1000.0 * gains_kw[home, hour]
            radiant = (1 - _CONVECTIVE_FRACTION) * gains + sun_inside[hour]
            to_mass = opaque * outdoor + ground * ground_c[hour] + sun_outside[hour] + on_mass * radiant
            to_mass += mass_capacity * mass
            to_surface = windows * outdoor + (1 - on_mass) * radiant + mass_to_surface * to_mass
            to_air = airflow[hour] * outdoor + _CONVECTIVE_FRACTION * gains + air_capacity * air
            to_air += surface_to_air * to_surface
            stiffness = air_hold + airflow[hour]

            floating = to_air * (1 / stiffness)
            air = max(min(floating, cooling_c[home, hour]), heating_c[home, hour])
            mass = per_mass * to_mass + mass_to_surface * per_surface * to_surface
            mass += mass_to_surface * surface_to_air * air
            supplied = stiffness * (air - floating)

            # Windows are opened when the outdoor air, with its moisture, does the cooling.
            sensible = max(-supplied - open_windows * max(air - outdoor - latent_k[hour], 0.0), 0.0)
            latent = min(airflow[hour] * latent_k[hour] + moisture * gains, _MOST_LATENT_RATIO * sensible)
            heating_kw[home, hour] = kw_per_w * max(supplied, 0.0)
            cooling_kw[home, hour] = kw_per_w * (sensible + latent)
            indoor_c[home, hour] = air
