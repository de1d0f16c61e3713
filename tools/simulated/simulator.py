"""The demo's lamp as a solar simulator: its beam, its steadiness and its ageing."""

import numpy as np

from simulated.devices import lamp
from simulated.tables import noisy, seeded, step, table


def files() -> dict[str, str]:
    return {
        "map.csv": _map(),
        "monitor.csv": _monitor(),
        "flash.csv": _flash(),
        "apertures.csv": _apertures(),
        "lamp_life.csv": _life(),
    }


def _map() -> str:
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.arange(-70.0, 71, 20)] * 2))
    light = 1008 * (1 - 0.027 * (x**2 + y**2) / 9800 + 0.002 * x / 70)
    columns = {"x (mm)": x, "y (mm)": y, "Irradiance (W/m2)": noisy(light, 5e-4, seeded("map"))}
    return table(columns)


def _monitor() -> str:
    seconds = np.arange(240) / 2
    light = 1000 * (1 + 0.004 * np.sin(seconds / 14) - 0.005 * seconds / 120)
    return table({"Time (s)": seconds, "Irradiance (W/m2)": noisy(light, 3e-4, seeded("monitor"))})


def _flash() -> str:
    ms = np.arange(121) / 10
    light = 1000 * step(ms, 0.8, 0.12) * step(ms, 10.4, -0.15) * (1 - 0.004 * (ms - 5))
    read = noisy(light, 4e-4, seeded("flash")).round(1)
    return table({"Time (ms)": ms, "Irradiance (W/m2)": read})


def _apertures() -> str:
    angle = np.array([1.0, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20])
    light = noisy(-1000 * np.expm1(-((angle / 3.5) ** 2)), 0.001, seeded("apertures"))
    return table({"Full angle (deg)": angle, "Irradiance (W/m2)": light}, digits=4)


def _life() -> str:
    """The bulb darkens in the blue: by 12 % at 400 nm in 1000 hours."""
    nm = np.arange(300.0, 1251, 4)
    columns = {"Wavelength (nm)": nm}
    for hours in (0, 250, 500, 1000):
        passed = 1 - 0.12 * hours / 1000 * (400 / nm) ** 3
        columns[f"{hours} h (W/m2/nm)"] = lamp().at(nm) * passed
    return table(columns, digits=4)
