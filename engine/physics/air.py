"""What real air takes from the beam, and what a real detector adds to the noise. None of it is in the paper.

Attenuations are in dB/km, one way. The two weather laws are as others quote them from their sources.
"""

import math

PLANCK = 6.626_070_15e-34  # J s
HAZE_WAVELENGTHS = (0.4e-6, 1.55e-6)  # m; where Kim's law holds
DB_PER_NEPER = 10 / math.log(10)  # of power: 10 log10 G = this × ln G


def haze_attenuation(visibility: float, wavelength: float) -> float:
    """Kim's law for haze and fog (Kim, McArthur and Korevaar, Proc. SPIE 4214), within `HAZE_WAVELENGTHS`.

    `visibility` is the range at 2% contrast. It and `wavelength` are in metres.
    """
    kilometres = visibility / 1000
    return DB_PER_NEPER * 3.91 / kilometres * math.pow(wavelength / 550e-9, -_size_exponent(kilometres))


def _size_exponent(kilometres: float) -> float:
    """Kim's q. Fog's large drops scatter every wavelength alike; haze spares the longer ones."""
    if kilometres > 50:
        return 1.6
    if kilometres > 6:
        return 1.3
    if kilometres > 1:
        return 0.16 * kilometres + 0.34
    return max(kilometres - 0.5, 0.0)


def rain_attenuation(rain_rate: float) -> float:
    """Carbonneau's law (ITU-R P.1814) for `rain_rate` in mm/h, at any optical wavelength.

    It is a fit to one climate; other laws give up to 50% more.
    """
    return 1.076 * math.pow(rain_rate, 0.67)


def shot_noise_density(frequency: float, efficiency: float | None) -> float:
    """The W/Hz that counting photons adds to n_0; 0 if the detector's quantum efficiency is not set.

    Poisson counts give the detected power P a variance of 2 h f P B / efficiency, and so its square root
    one of h f B / (2 efficiency), whatever P is. It holds with many photons in a symbol.
    """
    return 0.0 if efficiency is None else PLANCK * frequency / (2 * efficiency)
