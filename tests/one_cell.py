"""One simulated silicon cell with a known truth, and the files that three benches would save of it.

pvlib is the simulator: De Soto's diode for the curve, and Martin and Ruiz's law for the glass.
"""

from importlib.resources import files
from pathlib import Path

import numpy as np
from pvlib import iam, pvsystem, spectrum
from support import eqe, rows

NAME, AREA_M2, A_R = "S1 (simulated)", 4e-4, 0.22
LABEL = "# Simulated from a known truth. This is not a measurement.\n"
AM15G = spectrum.get_reference_spectra()["global"]
_NM = np.arange(300.0, 1251, 5)


def responsivity(nm):
    return np.interp(nm, _NM, eqe(_NM) * _NM / 1239.842, left=0, right=0)


def amperes_per_watt(nm, irradiance):
    return np.trapezoid(responsivity(nm) * irradiance, nm) / np.trapezoid(irradiance, nm)


def space_gain():
    """The current that a watt of AM0 gives, over that of a watt of AM1.5G."""
    table = (files("onesun") / "data" / "astm_e490.csv").read_text("utf-8").splitlines()
    nm, light = np.array([row.split(",")[:2] for row in table if row[:1].isdigit()], float).T
    return amperes_per_watt(nm, light) / amperes_per_watt(AM15G.index.values, AM15G.values)


def diode(irradiance, temperature):
    """The five parameters, in light with the spectrum of AM1.5G."""
    photocurrent = 1000 * AREA_M2 * amperes_per_watt(AM15G.index.values, AM15G.values)
    return pvsystem.calcparams_desoto(
        irradiance, temperature, 5e-4 * photocurrent, 0.0283, photocurrent, 2e-11, 400.0, 0.15
    )


def point(irradiance, temperature):
    return pvsystem.singlediode(*diode(np.maximum(irradiance, 1e-6), temperature))


def write_benches():
    """Write the rating's job and files, the matrix and the sweep in angle, in this folder."""
    volts = np.arange(-5, 136) * 0.005
    amperes = pvsystem.i_from_v(volts, *diode(1000.0, 25.0))
    g, t = (
        x.ravel() for x in np.meshgrid([50.0, 100, 200, 400, 700, 1000, 1400], [-10.0, 25, 50, 85])
    )
    at = point(g, t)
    angles = np.arange(0.0, 86, 5)
    inside = 1000 * np.cos(np.radians(angles)) * iam.martin_ruiz(angles, A_R)
    texts = {
        "s1_iv.csv": "Voltage (V),Current (A)\n" + rows(volts, amperes),
        "s1_eqe.csv": "Wavelength (nm),EQE (%)\n" + rows(_NM, 100 * eqe(_NM)),
        "s1_matrix.csv": "Irradiance (W/m2),Temperature (C),Isc (A),Voc (V),Imp (A),Vmp (V)\n"
        + rows(g, t, at["i_sc"], at["v_oc"], at["i_mp"], at["v_mp"]),
        "s1_angle.csv": "Angle (deg),Temperature (C),Isc (A)\n"
        + rows(angles, 0 * angles + 25, point(inside, 25.0)["i_sc"]),
        "s1.toml": f'[cell]\nname = "{NAME}"\narea = "4.000 ± 0.008 cm2"\nresponse = "s1_eqe.csv"\n'
        '[reference]\ncalibrated_isc = "135.6 ± 1.2 mA (k=2)"\nmeasured_isc = "135.6 ± 0.05 mA"\n'
        '[measurement]\niv = "s1_iv.csv"\ntemperature = "25 ± 0.3 C"\n',
    }
    for name, text in texts.items():
        Path(name).write_text(LABEL + text, encoding="utf-8")
