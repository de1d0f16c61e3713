"""The silicon reference cell in sunlight and on the bench. Clear skies are pvlib's `spectrl2`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pvlib import atmosphere, solarposition, spectrum

from onesun.core import Response
from onesun.core.arrays import Floats
from onesun.sky import reference_spectrum
from simulated.devices import (
    AREA_M2,
    REFERENCE_ALPHA_PER_K,
    a17_response,
    isc_a,
    lamp,
    reference_response,
)
from simulated.tables import Columns, noisy, seeded, table

_LATITUDE, _LONGITUDE, _ALTITUDE_M = 34.37, -117.68, 2286
_PLACE = (f"Latitude: {_LATITUDE}", f"Longitude: {_LONGITUDE}")
_MOUNTAIN = (*_PLACE, f"Altitude: {_ALTITUDE_M} m")
_MOUNTAIN_PA = atmosphere.alt2pres(_ALTITUDE_M)
_FINE_NM = np.arange(300.0, 1300)


def files() -> dict[str, str]:
    return {
        "ground.csv": _ground(),
        "flight.csv": _flight(),
        "sunlight.csv": _sunlight(),
        "outdoor.csv": _outdoor(),
        "pairs.csv": _pairs(),
        "levels.csv": _levels(),
        "cavity.csv": _cavity(),
        "round_robin.csv": _round_robin(),
    }


@dataclass(frozen=True)
class _Beam:
    """Direct spectra at some times, one to a column, and the light above the air."""

    nm: Floats
    direct: Floats
    above: Floats
    zenith_deg: Floats

    @property
    def irradiance_w_m2(self) -> Floats:
        return np.asarray(np.trapezoid(self.direct, self.nm, axis=0))

    def isc_ma(self, response: Response, *, above: bool = False) -> Floats:
        spectra = (self.above if above else self.direct).T
        fine = np.array([np.interp(_FINE_NM, self.nm, each) for each in spectra])
        return np.asarray(1e3 * AREA_M2 * np.trapezoid(fine * response.at(_FINE_NM), _FINE_NM))


def _zenith_deg(times: pd.DatetimeIndex, pressure_pa: Floats | float) -> Floats:
    sun = solarposition.spa_python(times, _LATITUDE, _LONGITUDE, pressure=pressure_pa)
    return np.asarray(sun["apparent_zenith"])


def _distance_au(times: pd.DatetimeIndex) -> Floats:
    return np.asarray(solarposition.nrel_earthsun_distance(times))


def _beam(times: pd.DatetimeIndex, *, water_cm: float, aod: float) -> _Beam:
    zenith = _zenith_deg(times, _MOUNTAIN_PA)
    sky = spectrum.spectrl2(
        apparent_zenith=zenith,
        aoi=zenith,
        surface_tilt=0,
        ground_albedo=0.2,
        surface_pressure=_MOUNTAIN_PA,
        relative_airmass=atmosphere.get_relative_airmass(zenith),
        precipitable_water=water_cm,
        ozone=0.3,
        aerosol_turbidity_500nm=aod,
        dayofyear=np.asarray(times.day_of_year),
    )
    return _Beam(sky["wavelength"], sky["dni"], sky["dni_extra"], zenith)


def _stamps(times: pd.DatetimeIndex) -> list[str]:
    return list(times.strftime("%Y-%m-%dT%H:%M:%SZ"))


def _am0_ma() -> float:
    return 1e3 * isc_a(reference_response(), reference_spectrum("am0"))


def _ground() -> str:
    """One clear day on a mountain, but for a small cloud in the afternoon."""
    times = pd.date_range("2024-10-11 14:00Z", "2024-10-12 01:30Z", freq="4min")
    times = times[_zenith_deg(times, _MOUNTAIN_PA) < 81]
    beam, cell = _beam(times, water_cm=0.6, aod=0.04), reference_response()
    passed = beam.isc_ma(cell) / beam.isc_ma(cell, above=True)
    signal = noisy(_am0_ma() * passed / _distance_au(times) ** 2, 0.001, seeded("ground"))
    signal[-18:-14] *= [0.96, 0.88, 0.91, 0.97]
    columns: Columns = {
        "Time": _stamps(times),
        "Cell temperature (C)": [25] * len(times),
        "Isc (mA)": signal,
    }
    return table(columns, header=_MOUNTAIN)


def _flight() -> str:
    """A descent from 47,000 ft under 310 DU of ozone, with dust below 30,000 ft.

    Rayleigh scattering follows Hansen and Travis, and ozone Snyder's factor for silicon.
    """
    feet = np.linspace(47_000, 12_000, 141)
    times = pd.date_range("2024-01-15 19:40Z", periods=len(feet), freq="15s")
    metres = 0.3048 * feet
    pressure = atmosphere.alt2pres(np.minimum(metres, 11_000))
    pressure *= np.exp(-np.maximum(metres - 11_000, 0) / 6341.6)  # isothermal above 11 km
    mass = atmosphere.get_relative_airmass(_zenith_deg(times, pressure))
    um = _FINE_NM / 1000
    rayleigh = 0.008569 * um**-4 * (1 + 0.0113 * um**-2 + 0.00013 * um**-4)
    dust = 0.05 * np.maximum(30_000 - feet, 0) / 18_000
    depth = np.outer(pressure / 101_325, rayleigh) + np.outer(dust, 0.5 / um)
    weights = reference_response().at(_FINE_NM) * reference_spectrum("am0").at(_FINE_NM)
    passed = np.exp(-depth * mass[:, None]) @ weights / weights.sum()
    passed /= 1 + 29.8e-6 * 310 * np.interp(feet, [12_000, 47_000], [0.97, 0.80]) * mass
    signal = noisy(_am0_ma() * passed / _distance_au(times) ** 2, 0.001, seeded("flight"))
    columns: Columns = {"Time": _stamps(times), "Pressure altitude (ft)": feet, "Isc (mA)": signal}
    return table(columns, header=_PLACE)


def _sunlight() -> str:
    """Three noons beside a pyrheliometer. A cloud comes near during one reading."""
    days = [pd.date_range(f"2024-06-{day} 18:30Z", periods=6, freq="30min") for day in (10, 11, 12)]
    times, generator = days[0].append(days[1:]), seeded("sunlight")
    beam, count = _beam(times, water_cm=0.6, aod=0.04), len(times)
    celsius = generator.normal(26, 0.4, count).round(1)
    signal = beam.isc_ma(reference_response()) * (1 + REFERENCE_ALPHA_PER_K * (celsius - 25))
    columns: Columns = {
        "Time": _stamps(times),
        "DNI (W/m2)": noisy(beam.irradiance_w_m2, 0.001, generator),
        "Diffuse (W/m2)": generator.normal(70, 3, count).round(),
        "Stability (%)": generator.uniform(0.05, 0.2, count).round(2),
        "Cloud angle (deg)": np.where(np.arange(count) == 9, 10, 90),
        "Cell temperature (C)": celsius,
        "Isc (mA)": noisy(signal, 0.001, generator),
    }
    return table(columns, header=_MOUNTAIN)


def _outdoor() -> str:
    """A17 in the direct beam, through a hazy morning."""
    times, generator = pd.date_range("2024-06-10 14:30Z", periods=6, freq="h"), seeded("outdoor")
    beam = _beam(times, water_cm=2.4, aod=0.1)
    columns: Columns = {
        "Zenith (deg)": beam.zenith_deg.round(2),
        "Water (cm)": [2.4] * 6,
        "AOD": [0.1] * 6,
        "Ozone (atm-cm)": [0.3] * 6,
        "Pressure (hPa)": [round(_MOUNTAIN_PA / 100)] * 6,
        "Irradiance (W/m2)": noisy(beam.irradiance_w_m2, 0.001, generator),
        "Isc (mA)": noisy(beam.isc_ma(a17_response()), 0.001, generator),
    }
    return table(columns)


def _pairs() -> str:
    generator = seeded("pairs")
    level = noisy(np.full(10, 960.0), 0.003, generator)
    level *= isc_a(reference_response(), reference_spectrum("am1.5g"))
    level /= isc_a(reference_response(), lamp())
    columns: Columns = {
        "Reference (mA)": noisy(level * isc_a(reference_response(), lamp()), 3e-4, generator),
        "Test (mA)": noisy(level * isc_a(a17_response(), lamp()), 3e-4, generator),
        "Cell temperature (C)": [25.0] * 10,
    }
    return table(columns)


def _levels() -> str:
    suns = np.repeat([0.1, 0.2, 0.4, 0.6, 0.8, 1.0, 1.2], 3)
    signal = 1e3 * isc_a(reference_response(), reference_spectrum("am1.5g")) * suns**1.001
    columns: Columns = {
        "Irradiance (W/m2)": 1000 * suns,
        "Isc (mA)": noisy(signal, 2e-4, seeded("levels")),
    }
    return table(columns)


def _cavity() -> str:
    """A sun of 1361 W/m2, through Kendall's window and air."""
    times = pd.date_range("2024-07-08 20:00Z", periods=8, freq="5D")
    read = noisy(1361 * 0.8907 * 0.944 / _distance_au(times) ** 2, 0.0015, seeded("cavity"))
    return table({"Date": times.strftime("%Y-%m-%d"), "Irradiance (W/m2)": read})


def _round_robin() -> str:
    generator = seeded("round robin")
    true = np.array([128.4, 131.9, 106.2, 135.6, 98.7, 122.3])
    columns: Columns = {"Cell": [f"R{number}" for number in range(1, 7)]}
    for lab, bias, expanded in (
        ("North", 0, 0.009),
        ("South", 0.006, 0.013),
        ("West", -0.009, 0.02),
    ):
        columns[f"{lab} (mA)"] = noisy(true * (1 + bias), 0.002, generator).round(2)
        columns[f"U_{lab} (mA)"] = (true * expanded).round(1)
    return table(columns)
