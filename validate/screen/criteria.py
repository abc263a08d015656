"""Every number that can change the verdict of a screen."""

# The default range ends at this pressure, in Pa. Adsorption is seldom measured above 100 bar, and
# no correlation for the gas is good far beyond it.
SCREEN_HIGHEST_PRESSURE = 1e7
# The default range starts where a pure gas has this share of its loading at the highest pressure.
# A Langmuir isotherm is within 1 % of Henry's law there.
SCREEN_HENRY_SHARE = 0.01
# The default range ends where every pure gas has this share of its loading at the highest
# pressure. Beyond it the loadings hardly change.
SCREEN_SATURATED_SHARE = 0.95
# The default gas compositions of a pair run from one part in this many to the reverse, which
# covers the removal of a trace down to 100 ppm.
SCREEN_DILUTION = 1e4

# `henry-limit`: the largest |d ln n/d ln f − 1| as f → 0. It is well above rounding error, and
# below the last printed digit of a fitted exponent.
SCREEN_HENRY_EXPONENT_LIMIT = 1e-4
# `pure-isotherm`: the largest fall of an isotherm, as a share of its highest loading. A smaller
# one is the rounding of a single-precision function at saturation.
SCREEN_ISOTHERM_FALL_LIMIT = 1e-6
# `extrapolation`: the largest standard-state fugacity, as a multiple of the end of the fitted
# range. Forms that fit the same points equally well still agree closely at twice the last one.
SCREEN_EXTRAPOLATION_LIMIT = 2.0
# `extrapolation`: the fewest pure-gas rows that set a fitted range. One or two are the ends of a
# mixture's series, not an isotherm.
SCREEN_FEWEST_PURE_ROWS = 3

# `gibbs-duhem` and `stability`: the largest asymmetry, or negative eigenvalue, of the scaled
# Jacobian ∂nᵢ/∂ln fⱼ or of ∂ln γᵢ/∂ln nⱼ, dimensionless. It is ten times the error of the slope of
# a ψ that comes from quadrature, which no change of the step reveals.
SCREEN_JACOBIAN_LIMIT = 1e-5
# A violation of that limit counts if it changes by less than this share over four difference
# steps. Noise stays so steady at fewer than one state in a million.
SCREEN_STEP_AGREEMENT = 0.02
# A state is too rough to judge if the relative error of its differenced slopes is above this,
# since the error could hide a violation of 1 %.
SCREEN_ROUGH_SLOPE_ERROR = 1e-2
# If more than this share of the states are too rough, the screen is inconclusive. A phase jump
# makes fewer of them rough.
SCREEN_ROUGH_STATE_SHARE = 0.25

# `herington`: the largest area, or relative gap in ψ, beyond its numerical error; dimensionless.
# It is ten times the error that the quadrature aims at.
SCREEN_HERINGTON_LIMIT = 1e-3
# `herington`: the multiple of the quadrature's error estimate that is taken off the area, since
# that estimate is no strict bound.
SCREEN_HERINGTON_ERROR_MARGIN = 3.0
# `end-point`: the largest deviation from the pure isotherm as yᵢ → 1, as a share of its loading.
# It is far above a solver's error, and far below that of any measurement.
SCREEN_END_POINT_LIMIT = 1e-4
# `zero-loading`: the largest |ln γ| as the loading vanishes. It is 0.1 % in a loading, which no
# measurement resolves.
SCREEN_ZERO_LOADING_LIMIT = 1e-3
# `zero-loading`: |ln γ| has reached its limit if it changes by less than this share between the
# two lowest pressures. Otherwise it may still fall to zero, and the screen is inconclusive.
SCREEN_ZERO_LOADING_SETTLED = 0.01

# `agreement`: the largest residual of a row, in standard uncertainties. Chance alone then flags
# about one data set of fifty rows in a hundred.
SCREEN_RESIDUAL_LIMIT = 4.0
# `agreement`: the standard uncertainty of the model's form, as a share of the total loading, added
# in quadrature to each row's. No model of a few constants follows a real isotherm more closely, and
# exact data must not fail a serviceable model.
SCREEN_MODEL_UNCERTAINTY = 0.01
# `agreement`: the model fails if more than this share of the mixture rows, or of the pure rows,
# are beyond the limit. Fewer could be faults of those rows.
SCREEN_DEVIATING_ROW_SHARE = 0.25
