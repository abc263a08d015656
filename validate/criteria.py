"""Every number that can change a verdict, each with its reason.

Equation numbers are those of docs/theory.md. docs/criteria.md is made from this file by
`docs/list_criteria.py`. Numerical tolerances are not here: they stay beside their algorithms.
"""

## The verdict

# To pass, the tests must more likely than not catch this bias in any gas's mixture loadings.
# Good laboratories reproduce each other's mixture loadings about this well.
BIAS_TO_CATCH = 0.10
# A test that would not notice an error of this share has tested little, and is inconclusive.
USEFUL_SENSITIVITY = 0.2
# The same for the Van Ness test, as the standard uncertainty of the x that it derives.
USEFUL_X_UNCERTAINTY = 0.05
# A database pairs isotherms by the adsorbent's name and a rounded temperature, and reports no
# uncertainty. Below this many σ a bias in one of its records is a doubt.
RECORD_LIMIT = 4.0
# Repeats of a pure isotherm this many σ apart are no firm ground for accusing the mixture rows.
REPEATS_DISAGREE = 2.5

## False alarms (Eq. 7.1)

# The share of sound data sets that the tests for a bias may fail together: end points, zero
# loading, the closure, and the factor on each gas. They get half of the whole, since a bias is
# the commonest fault.
BIAS_ALARMS = 0.012
# Those tests look at the same few ways of being wrong. They raise as many alarms as this many
# independent tests for each gas.
BIAS_TESTS_PER_GAS = 2
# The share for single mixture rows.
ROW_ALARMS = 0.003
# The share for pure isotherms: half for single rows, half for repeats.
PURE_ALARMS = 0.003
# The share for the scatter of the mixture rows about the potential.
SCATTER_ALARMS = 0.002
# The share for the Van Ness test, which largely repeats the scatter and the biases.
VAN_NESS_ALARMS = 0.001
# The share for stability, once for mixture rows and once for pure ones. Sound rows are seldom
# near its bound, so the true rate is far lower.
STABILITY_ALARMS = 0.001
# The share for the triangle.
TRIANGLE_ALARMS = 0.001
# The share for each kind of comparison in the arithmetic, plausibility and heats tests. These
# accuse a row outright, and a test makes up to five kinds.
IDENTITY_ALARMS = 2e-4

## Uncertainties that are assumed where none is reported (Eq. 2.2)

# Of a loading, relative: typical of careful volumetric and gravimetric work.
LOADING_UNCERTAINTY = 0.02
# Of a loading in a mixture, as a share of the total: a minor gas's loading is a difference of
# large amounts.
SHARE_OF_TOTAL = 0.005
# Of a pressure, relative: an ordinary transducer over most of its range.
PRESSURE_UNCERTAINTY = 0.005
# Of a gas fraction of one half, from a chromatograph or a mass spectrometer.
FRACTION_UNCERTAINTY = 0.003
# Of a trace in the gas, relative: gas analysis is finer near the ends, but not without limit.
TRACE_UNCERTAINTY = 0.03
# Of a fraction in the arithmetic test. It is generous, since that test accuses a row outright.
PRINTED_FRACTION_UNCERTAINTY = 0.005
# Of a value read off a figure, as a share of the axis: about the radius of a marker.
DIGITISING = 0.004
# Of a pure isotherm as a whole, relative: it was measured on another day, and often in another
# instrument.
ISOTHERM_OFFSET = 0.01
# Of a model's isotherm, relative: the usual residual of a published fit.
MODEL_UNCERTAINTY = 0.02
# Of a temperature, in K: a bath, or a value that was rounded to a kelvin.
TEMPERATURE_UNCERTAINTY = 0.3
# Of a calorimetric isosteric heat, relative: about 1 kJ/mol.
HEAT_UNCERTAINTY = 0.04
# Between two runs at different temperatures, whose sample mass or activation differs, relative.
BETWEEN_RUNS = 0.03
# The same where the uncertainty of the loadings is reported, and so may include most of it.
BETWEEN_REPORTED_RUNS = 0.005
# An assumed uncertainty is a guess. Wherever a verdict rests on the noise of single rows, it is
# multiplied by this, which doubles the variance.
ASSUMED_ALLOWANCE = 2**0.5
# No value is held to less than this relative error, which is that of the curves' own numerics.
LEAST_UNCERTAINTY = 0.002

## Temperature (Eq. 2.3)

# Two temperatures are the same if their logarithms are this close: 3 K at room temperature, the
# drift of a laboratory with no thermostat. What remains is corrected with the isosteric heat.
SAME_TEMPERATURE = 0.0102
# The widest range of ln T in one isotherm, 8 K at room temperature, which keeps that correction
# below a third of the fugacity.
TEMPERATURE_SPAN = 0.027
# The isosteric heat in units of RT where none is known: 27 kJ/mol at room temperature.
TYPICAL_HEAT = 11.0
# Its standard uncertainty, in the same units. Physical adsorption spans about 4 to 20.
TYPICAL_HEAT_UNCERTAINTY = 5.0
# The relative uncertainty of a model's isosteric heat.
MODEL_HEAT_UNCERTAINTY = 0.05

## The shape of the rows

# Rows share an isobar if no gap between their ln P is wider than this: a regulator's drift.
SAME_PRESSURE = 0.04
# Nor may their whole range of ln P be wider than this.
PRESSURE_SPAN = 0.1
# Rows share a sweep if their ln(yᵢ/yⱼ) range over no more than this: ±0.03 at y = 0.5.
SWEEP_SPAN = 0.25
# An isobar has at least this many compositions.
ISOBAR_COMPOSITIONS = 3
# It also has this share of the rows: fewer meet by accident.
ISOBAR_SHARE = 0.12
# Rows cover an area if they lie off every smooth curve by this much in ln f, on average.
AREA_WIDTH = 0.12
# Fewer rows than this always lie on some smooth curve.
AREA_ROWS = 6
# Gas fractions may differ from a sum of one by this much through rounding and noise. A larger
# shortfall is a carrier gas.
SUM_TOLERANCE = 0.03
# A gas printed as y = 0 that holds more of the loading than this was present: y lost its digits.
ABSENT_SHARE = 0.01
# A gas nears its pure end where both its x and its y are above this.
NEAR_END = 0.6
# On a sweep, which never moves toward that end, y must be above this.
ALMOST_PURE = 0.97
# Coverage is low while |ln(n°/ψ)| is below this for every pure gas. Henry's law has n° = ψ.
HENRY_LIKE = 0.12
# For the crossing test, both gases' x must fall below this, or the crossing may lie outside.
CROSSING_REACH = 0.25

## The prior of a pure isotherm (Eqs. 3.1 to 3.4)

# Widths in ln f of the bends that are laid over the Toth trend. One kind of site fills over about
# two units; the narrowest is for steps.
BEND_WIDTHS = (2.0, 0.7, 0.2)
# Trial standard deviations of d ln n/d ln f for each width, from almost a Toth curve to a stepped
# one. The rows choose among them.
BEND_SIZES: tuple[tuple[float, ...], ...] = (
    (0.015, 0, 0),
    (0.04, 0.005, 0),
    (0.1, 0.015, 0),
    (0.2, 0.05, 0),
    (0.4, 0.2, 0),
    (0.5, 0.5, 0.3),
    (1.0, 2.0, 2.0),
)
# Fewer rows than this cannot show that the trend alone describes the isotherm, and do not get the
# two tightest sizes.
ROWS_FOR_TIGHT_PRIOR = 8
# Fewer rows than this cannot choose at all, and get the loosest size that has no steps.
ROWS_FOR_ANY_CHOICE = 4
# A gate opens or a pore fills between two rows if the rise is so many σ above those on each side.
JUMP_STATISTIC = 6.0
# A loading below this many standard uncertainties has no useful logarithm, and is left out.
LEAST_LOADING = 2.0
# The weight with which the mixture rows guide the trend where pure rows are few. A pure row has
# about 50.
HINT_WEIGHT = 0.3
# The error of a model's isotherm changes sign over about this much of ln f.
MODEL_ERROR_WIDTH = 2.0
# A model that gives no range is taken to be measured down to this share of the top loading.
MODEL_LOWEST_SHARE = 0.1
# The Toth exponent of the unmeasured start. Langmuir's is 1; real solids reach Henry's law later.
START_EXPONENT = 0.45
# The tangent at the first point leaves n (1 − slope) that may sit on sites that filled earlier.
# Each factor e by which they did adds that much to ψ. Langmuir, Toth, Sips and dual-site forms
# through one point and slope differ by one to three such factors.
HIDDEN_SPAN = 1.3
# Where the first point is far up the isotherm, this share of its ψ is uncertain instead.
HIDDEN_SHARE_OF_PSI = 0.3
# The Toth exponent of the extension beyond the last point.
EXTENSION_EXPONENT = 0.7
# The standard deviation of d ln n/d ln f there, even on a plateau, since other sites may follow.
EXTENSION_FLOOR = 0.06
# To it is added this share of the slope, by which the usual forms differ.
EXTENSION_SHARE = 0.35

## The prior of the mixture (Eqs. 4.1 and 4.2)

# Standard deviations, in units of ln γ∞, of the Legendre terms in xᵢ − xⱼ. Published
# Redlich–Kister constants fall about this fast.
POLYNOMIAL_WEIGHTS = (1.5, 0.6, 0.25, 0.1, 0.05)
# A few special sites act only while a gas is dilute: below these mole fractions.
DILUTE_BELOW = (0.2, 0.04)
# The standard deviations of those two terms.
DILUTE_WEIGHTS = (0.4, 0.2)
# Of the term x₁x₂x₃, which is at most 1/27.
TERNARY_WEIGHT = 2.0
# Of non-ideality that sets in gradually with ψ, as in Siperstein and Myers's 1 − exp(−Cψ).
GRADUAL_WEIGHT = 0.5
# Of non-ideality that sets in only once a first kind of site is full.
SUDDEN_WEIGHT = 0.15
# Of the term in proportion to ψ, which a gas that is shut out of some pores causes.
EXCLUSION_WEIGHT = 0.3
# Of hᴱ/RT, which is a few times gᴱ/RT in Siperstein and Myers's systems.
ENTHALPY_WEIGHT = 3.0
# Trial factors on all these weights. The rows choose; even ideal ones are allowed the first.
AMPLITUDES = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0)
# The standard deviation of the bias terms in the relaxed fit: wide enough for the usual faults.
USUAL_BIAS = 0.15
# Once a term exceeds this, all are set free.
GROSS_BIAS = 0.25
# The standard deviation of a bias term that is free: a factor of twenty.
FREE_BIAS = 3.0
# That of the bias terms where a fit only smooths the mixture rows, for the closure.
SMOOTHING_BIAS = 0.5

## Inference (Eqs. 5.1 to 5.5)

# Of priors whose deviances are this close, the loosest is taken, since it claims least.
EQUALLY_GOOD = 2.0
# The prior standard deviation of ln(scatter/uncertainty), where the uncertainty is reported.
SCALE_PRIOR_REPORTED = 0.25
# The same where it is assumed, and may well be wrong by a factor of two.
SCALE_PRIOR_ASSUMED = 0.7
# The same for a few rows beside a model. They cannot show their own scatter, and are held to
# their uncertainty.
SCALE_PRIOR_FEW_ROWS = 0.01
# From this many σ on, a bias must also survive the likelihood ratio. It is below every threshold.
SUSPICIOUS = 2.5
# In that ratio the consistent explanation may take these multiples of the chosen amplitude.
AMPLITUDE_FREEDOM = (1.0, 1.6, 2.5, 4.0, 8.0)
# Scatter is judged against this multiple, so that a poor model is not blamed on the rows.
SCATTER_FREEDOM = 3.0

## Single rows (Eq. 5.4)

# A pure row is judged by its neighbours only if there are this many rows: the trend takes three.
PURE_ROWS_TO_JUDGE_ONE = 6
# The same for a mixture row, which gives two numbers or more.
MIXTURE_ROWS_TO_JUDGE_ONE = 4
# A series of fewer rows is no repeat of an isotherm.
ROWS_OF_A_REPEAT = 3
# To be called wrong, a row must also stand off any smooth trend in the residuals. Each trend is
# (size, width in ln f, −2 ln of its prior odds): large and sharp ones are the rarer.
TRENDS = ((0.03, 2.0, 0), (0.1, 2.0, 3), (0.4, 2.0, 8), (0.06, 0.8, 6), (0.3, 0.8, 14))
# Rows that scatter this many times their uncertainty are no smooth standard for another row.
ROUGH_SCATTER = 2.5
# Two rows whose likelihood ratios are closer than this explain a misfit about equally well.
RIVAL_MARGIN = 4.0
# With more wrong rows than this share, the remaining ones are no standard to judge them by.
MOST_WRONG_SHARE = 0.2
# Nor are more than this many ever set aside.
MOST_WRONG_ROWS = 5
# The outermost row of an isobar may lie on special sites if it continues a parabola in y through
# this many neighbours.
SPECIAL_SITE_NEIGHBOURS = 5
# It must do so within this many σ.
SPECIAL_SITE_AGREEMENT = 2.0

## Arithmetic

# A fraction written as 0.5 or 1 has dropped its trailing zeros; nobody rounds one more coarsely.
COARSEST_FRACTION = 0.01
# A column is taken as computed from the others if this share of its rows fits within rounding.
COMPUTED_SHARE = 0.75
# That needs at least this many rows.
COMPUTED_ROWS = 4
# Their uncertainty must be this many times their rounding, or they would fit by chance.
COMPUTED_MARGIN = 5.0
# The relative error left to a computed column: authors round their intermediate results.
COMPUTED_UNCERTAINTY = 0.005
# A trace that was rounded to y = 0 may be this many times more selective than in any other row.
TRACE_MARGIN = 4.0
# A selectivity may exceed the ratio of the Henry constants by this factor, through displacement.
DISPLACEMENT_MARGIN = 20.0
# Fewer zeros than this are no empty column.
EMPTY_ROWS = 3
# Equal digits in two columns are no accident below this probability.
COINCIDENCE = 5e-4
# That probability supposes that the columns always lie this close, which they seldom do.
COINCIDENCE_WINDOW = 0.25

## Plausibility

# Porous solids have sintered or burnt well below this temperature, in K.
HOTTEST = 1500.0
# In Pa: ten times where sorption apparatus ends. A simulation's fugacity has no bound.
HIGHEST_PRESSURE = 2e9
# A gas this many times above its dew pressure would be an ice: T is not in kelvin.
FROZEN_RATIO = 100.0
# Above this temperature, in K, it may instead be a liquid that was studied on purpose.
FROZEN_BELOW = 250.0
# Pure vapours may reach this multiple of saturation, since a record's temperature is rounded.
PURE_NEAR_SATURATION = 1.2
# Below this share of the highest pressure, a negative reading is a gauge's offset.
GAUGE_OFFSET = 1e-3
# Few solids have more pore volume than this, in m³/kg. Excess loadings lack that much gas.
LARGEST_PORE_VOLUME = 2e-3
# An excess loading that is not per mass may be negative above this pressure, in Pa.
EXCESS_PRESSURE = 5e5
# The highest loading. This and the next two lie above what the most open frameworks, of about
# 5 cm³/g, hold when they are full.
MOST_MOLES = {"mol/kg": 300.0, "mol/m3": 1.2e5}
# The highest loading by mass, in kg/kg.
MOST_MASS = 10.0
# The highest loading as a liquid, in m³/kg.
MOST_LIQUID = 6e-3
# Below this share of the dew pressure only micropores fill.
MICROPORE_FILLING = 0.02
# That holds up to this pressure, in Pa, beyond which compressed gas adds to the loading.
MICROPORE_PRESSURE = 5e5
# The largest known volume of micropores is below this, in m³/kg.
MOST_LIQUID_IN_MICROPORES = 2e-3

## Isosteric heats (Eq. 6.5)

# Isotherms that are closer than this, in K, show no shift beyond the error of temperature.
LEAST_TEMPERATURE_GAP = 5.0
# An isotherm has at least this many rows, and two must share this many levels of loading.
HEAT_ROWS = 3
# An isosteric heat changes with temperature through a heat capacity of about this many R.
HEAT_CAPACITY = 2.0
# Over three temperatures it may also change by this share, as molecules move between sites.
HEAT_DRIFT = 0.1
# Between two rows whose ln n rises faster than this with ln f, there may be a step.
STEP_SLOPE = 1.3
# Below this temperature, in K, gases often enter pores too slowly to reach equilibrium, so a wrong
# shift is a doubt.
CRYOGENIC = 200.0
# Above this fugacity, in Pa, isotherms may cross as excess ones do, and are not compared.
HEATS_HIGHEST_FUGACITY = 2e6
