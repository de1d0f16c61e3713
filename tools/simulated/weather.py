"""A year of hourly weather: pvlib's clear sky under clouds that come in spells."""

import numpy as np
import pandas as pd
from pvlib import irradiance, location
from scipy import signal, special

from onesun.core.arrays import Floats
from simulated.tables import seeded, table

_LATITUDE, _LONGITUDE, _ALTITUDE_M = 36.1, -79.95, 270


def files() -> dict[str, str]:
    times = pd.date_range("2023-01-01 00:30", periods=8760, freq="h", tz="Etc/GMT+5")
    generator = seeded("weather")

    def spells(hours: float) -> Floats:
        """Return a standard normal series that forgets its past in about this time."""
        kept = np.exp(-1 / hours)
        shocks = generator.normal(0, np.sqrt(1 - kept**2), len(times))
        return np.asarray(signal.lfilter([1], [1, -kept], shocks))

    place = location.Location(_LATITUDE, _LONGITUDE, altitude=_ALTITUDE_M)
    sun = place.get_solarposition(times)
    clear = place.get_clearsky(times, solar_position=sun)
    cosine = np.maximum(irradiance.aoi_projection(0, 0, sun["apparent_zenith"], 0), 0)
    cloud = special.expit(4 * spells(30) + spells(2) - 0.8)
    direct = clear["dni"] * (1 - cloud) ** 1.5
    diffuse = clear["dhi"] * (1 - cloud) + clear["ghi"] * cloud * (0.8 - 0.55 * cloud**2)
    season = -np.cos(2 * np.pi * (np.asarray(times.day_of_year) - 18) / 365)
    day = np.cos(2 * np.pi * (np.asarray(times.hour) - 15) / 24)
    columns = {
        "Time (UTC-05:00)": times.strftime("%Y-%m-%d %H:%M"),
        "GHI (W/m2)": np.round(direct * cosine + diffuse),
        "DNI (W/m2)": np.round(direct),
        "Air temperature (C)": np.round(
            14.5 + 11 * season + (6 - 3 * cloud) * day + 3 * spells(70)
        ),
        "Wind speed (m/s)": np.round(2.6 * np.exp(0.4 * spells(8))),
        "Relative humidity (%)": np.round(np.minimum(58 + 25 * cloud - 15 * day, 99)),
    }
    header = (f"Latitude: {_LATITUDE}", f"Longitude: {_LONGITUDE}", f"Altitude: {_ALTITUDE_M} m")
    return {"weather.csv": table(columns, header=header)}
