"""What a space lab measures beside power: reflectance, a calorimeter's log and bond strength."""

import numpy as np
from scipy.constants import sigma, zero_Celsius

from simulated.tables import noisy, seeded, step, table


def files() -> dict[str, str]:
    return {
        "a17_reflectance.csv": _reflectance(),
        "plate_log.csv": _plate_log(),
        "specimens.csv": _specimens(),
    }


def _reflectance() -> str:
    """A coated cell, whose rear contact returns some of the light that it cannot use."""
    nm = np.arange(250.0, 2501, 10)
    percent = 4 + 22 * step(nm, 350, -25) + 20 * step(nm, 880, 12) + 3 * np.sin(nm / 170) ** 2
    percent += seeded("reflectance").normal(0, 0.1, len(nm))
    return table({"Wavelength (nm)": nm, "Reflectance (%)": percent.round(2)})


def _plate_log() -> str:
    """The plate of plate.toml, of absorptance 0.78 and emittance 0.82, at three settings."""
    front_m2, back_m2, wall_k, capacity_j_k = 66.0e-4, 69.3e-4, 91.15, 25.0
    settings = np.repeat([(5.6, 0.0), (10.2, 0.0), (3.0, 1400.0)], 90, axis=0)
    kelvin, log = 293.15, []
    for power_w, light_w_m2 in settings:
        log.append(kelvin - zero_Celsius)
        for _ in range(60):
            shed_w = (0.82 * front_m2 + 0.90 * back_m2) * sigma * (kelvin**4 - wall_k**4)
            kelvin += (power_w + 0.78 * front_m2 * light_w_m2 - shed_w) / capacity_j_k
    minutes = np.arange(len(log))
    ripple_k = 0.01 * np.sin(2 * np.pi * minutes / 9)  # from the wall's coolant
    columns = {
        "Time (min)": minutes,
        "Temperature (C)": (log + ripple_k + seeded("plate").normal(0, 0.002, len(log))).round(3),
        "Heater power (W)": settings[:, 0],
        "Irradiance (W/m2)": settings[:, 1],
    }
    return table(columns)


def _specimens() -> str:
    """Exposure makes adhesive A half as strong again, and leaves B as it was."""
    strength = noisy(np.repeat([1.6, 2.4, 3.1, 3.1], 6), 0.07, seeded("lap shear"))
    columns = {
        "Adhesive": np.repeat(["A", "B"], 12),
        "Group": np.tile(np.repeat(["control", "1000 h"], 6), 2),
        "Strength (MPa)": strength.round(2),
    }
    return table(columns)
