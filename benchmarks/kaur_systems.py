"""Tables 1 to 3 of Kaur, Tun, Sees and Chen (2019), and where ISODB holds each system's rows."""

from typing import NamedTuple


class Source(NamedTuple):
    """An ISODB folder, a part of the adsorbent's name there, and a name for people."""

    folder: str
    adsorbent: str
    label: str


class System(NamedTuple):
    """The paper's τ₁₂, its number of points, and its deviations in % with aNRTL and with IAST.

    `records` numbers the mixture files, where the paper used only some.
    """

    source: Source
    gases: tuple[str, str]
    temperature: int
    tau: float
    points: int
    anrtl: float
    iast: float
    records: tuple[int, ...] = ()


# Two papers give °F, which the database stores as kelvin.
FAHRENHEIT = {144: -200, 172: -150, 227: -50}

MARKHAM = Source("10.1021ja01353a013", "Silica", "silica")
LEWIS_I_SILICA = Source("10.1021ja01159a022", "Silica", "silica")
LEWIS_I_CARBON = Source("10.1021ja01159a022", "carbon", "carbon")
LEWIS_II_SILICA = Source("10.1021ja01159a023", "Silica", "silica")
LEWIS_II_CARBON = Source("10.1021ja01159a023", "carbon", "carbon")
LEWIS_III = Source("10.1021ja01159a024", "Silica", "silica")
COSTA = Source("10.1021je00056a003", "carbon", "carbon")
DANNER_5A = Source("10.1002aic.690150410", "5A", "5A")
DANNER_10X = Source("10.1002aic.690150410", "10X", "10X")
CHEN = Source("10.1016000925099080179i", "5A", "5A")
# The paper names no Si/Al ratio; its numbers of points fit this one.
CALLEJA_ZSM5 = Source("10.1021je9702100", "Si/Al=60", "ZSM-5")
NOLAN = Source("10.1021je00024a002", "10X", "10X")
HYUN = Source("10.1021je00028a029", "13X", "13X")
CALLEJA_13X = Source("10.10160950421494800057", "13X", "13X")
TALU = Source("10.1002aic.690320805", "mordenite", "mordenite")

SYSTEMS = (
    System(MARKHAM, ("O2", "CO"), 273, 0.383, 3, 0.97, 1.84),
    System(MARKHAM, ("O2", "CO"), 373, 0.994, 4, 0.89, 6.83),
    System(MARKHAM, ("O2", "CO2"), 373, 0.912, 5, 17.58, 18.43),
    System(MARKHAM, ("CO", "CO2"), 373, 1.457, 5, 17.91, 33.49),
    System(LEWIS_II_SILICA, ("C2H2", "C2H4"), 298, 0, 6, 26.31, 26.31),
    System(LEWIS_III, ("propene", "C2H4"), 273, -1.122, 8, 6.09, 7.43),
    System(LEWIS_III, ("propene", "C2H4"), 298, 0, 6, 1.44, 1.44),
    System(LEWIS_III, ("propene", "C2H4"), 313, 0, 5, 10.96, 10.96),
    System(LEWIS_III, ("C3H8", "C2H4"), 273, -0.319, 12, 3.96, 3.97),
    System(LEWIS_III, ("C3H8", "C2H4"), 298, 0, 9, 7.33, 7.33),
    System(LEWIS_III, ("C3H8", "C2H4"), 313, 0, 6, 1.91, 1.91),
    System(LEWIS_I_SILICA, ("propene", "C3H8"), 298, -1.340, 7, 6.24, 6.49),
    System(LEWIS_II_CARBON, ("C2H2", "C2H4"), 298, 0, 10, 10.36, 10.36),
    System(LEWIS_I_CARBON, ("propene", "C3H8"), 298, -1.184, 18, 13.53, 19.03),
    System(COSTA, ("CH4", "C2H4"), 323, 0.646, 5, 3.56, 6.35),
    System(COSTA, ("CH4", "C2H6"), 323, 0, 6, 12.26, 12.26),
    System(COSTA, ("C2H4", "C2H6"), 323, 0, 5, 5.26, 5.26),
    System(COSTA, ("C2H4", "propene"), 323, 0.850, 7, 3.44, 7.95),
    System(COSTA, ("C2H6", "propene"), 323, 1.422, 8, 4.68, 20.50),
    System(DANNER_5A, ("O2", "N2"), 144, 1.409, 11, 7.23, 23.36),
    System(CHEN, ("H2", "CO"), 298, 3.398, 13, 13.03, 81.74),
    System(CHEN, ("H2", "CO"), 373, 2.345, 12, 13.43, 44.41),
    System(CALLEJA_ZSM5, ("CO2", "C2H4"), 293, 0.508, 42, 2.30, 3.56),
    System(CALLEJA_ZSM5, ("CO2", "C3H8"), 293, 2.223, 38, 6.72, 38.57),
    System(CALLEJA_ZSM5, ("C2H4", "C3H8"), 293, 2.535, 39, 12.54, 35.92),
    System(DANNER_10X, ("O2", "N2"), 144, 1.868, 11, 3.08, 30.65),
    System(NOLAN, ("O2", "N2"), 172, 1.275, 9, 1.65, 15.66),
    System(NOLAN, ("O2", "N2"), 227, 0.870, 13, 4.96, 11.56),
    System(DANNER_10X, ("O2", "CO"), 144, 2.287, 11, 2.94, 51.79),
    System(NOLAN, ("O2", "CO"), 172, 1.517, 16, 2.30, 30.19),
    System(NOLAN, ("O2", "CO"), 227, 1.276, 14, 21.45, 37.38),
    System(HYUN, ("C2H4", "CO2"), 298, 1.863, 6, 15.86, 26.43),
    System(HYUN, ("isobutane", "C2H4"), 298, 3.215, 10, 17.53, 43.59),
    System(HYUN, ("isobutane", "C2H4"), 323, 2.084, 8, 6.72, 16.21),
    System(HYUN, ("isobutane", "C2H4"), 373, 0.465, 6, 4.65, 5.12),
    System(HYUN, ("isobutane", "C2H6"), 298, 0, 10, 11.48, 11.48),
    System(CALLEJA_13X, ("C2H4", "C3H8"), 293, 1.487, 28, 9.49, 19.29),
    System(CALLEJA_13X, ("C2H4", "CO2"), 293, 0.684, 33, 6.56, 8.83),
    System(CALLEJA_13X, ("C3H8", "CO2"), 293, 1.723, 31, 20.21, 27.29),
    System(TALU, ("CO2", "H2S"), 303, 1.928, 5, 4.87, 39.59, (1,)),
    System(TALU, ("C3H8", "CO2"), 303, 4.126, 4, 6.96, 41.89, (3,)),
    System(TALU, ("H2S", "C3H8"), 303, -3.813, 5, 9.46, 23.29, (2,)),
)
