"""The numbers that can change which model a fit chooses, whether it is refused, or its errors."""

# Pressures that the fit of a pure isotherm needs: two fix a curve but cannot test it.
FEWEST_ISOTHERM_PRESSURES = 3
# Isotherm forms whose information criterion is within this of the lowest fit equally well: the odds
# between them are under 20 to 1.
ISOTHERM_CRITERION_MARGIN = 6.0
# A fitted isotherm is refused if its root mean square residual exceeds this many standard
# uncertainties, which chance all but never gives, and it also exceeds the next limit.
ISOTHERM_RESIDUAL_LIMIT = 3.0
# The share of the loadings' variance that a refused isotherm leaves unexplained. Above a half, it
# is little better than a constant loading.
ISOTHERM_UNEXPLAINED_SHARE = 0.5
# The least relative standard uncertainty of a pure loading in a fit, whatever a file reports. No
# instrument does better, and a zero would have infinite weight.
FINEST_PURE_LOADING = 1e-6
# The least variance, in units of the assumed one, in the information criterion of an isotherm. A
# scatter below a hundredth of the assumed uncertainty is exact agreement, which more constants
# cannot improve.
SMALLEST_ASSUMED_VARIANCE = 1e-4
# In J/mol: the standard deviation by which a fit weights an isosteric heat that has no reported
# uncertainty. It is a calorimeter's scatter, not its accuracy: Siperstein and Myers (2001) fit
# their heats to 1.3 %, or about this.
FITTED_HEAT_SCATTER = 500.0
# The most terms of the isosteric heat, as a polynomial in the loading, that are fitted to measured
# heats. Siperstein and Myers (2001), Eq. 35, has five.
MEASURED_HEAT_TERMS = 5
# The same without measured heats: the shift of isotherms with temperature supports a line at most.
DERIVED_HEAT_TERMS = 2
# The bound on each term of a fitted isosteric heat, in units of RT. Physical adsorption lies far
# below it.
LARGEST_FITTED_HEAT = 100.0
# The factor by which a fitted capacity may differ from the highest loading: enough for the isotherm
# to be a straight line.
CAPACITY_SEARCH_FACTOR = 300.0
# The factor by which a fitted affinity may differ from its start. Affinities span many decades on a
# heterogeneous solid.
AFFINITY_SEARCH_FACTOR = 1e9
# The factor by which an isotherm's other positive constants, such as exponents, may differ from
# one, which is their usual size. Constants of either sign may reach its square.
EXPONENT_SEARCH_FACTOR = 30.0
# An excess constant may end this many times as far out as its usual range goes; one that gets there
# has run away, and the fit is refused. C stays within its range: below it the loading factor is
# linear in ψ, and above it one.
EXCESS_SEARCH_FACTOR = 20.0
# The bound on ABC's B, in units of R. Siperstein and Myers (2001), Table 4, reach 2.3.
LARGEST_ABC_ENTROPY = 200.0
# Binary rows with which a pair is fitted on its own: one more than its usual two constants. With
# fewer, it needs the rows of three or more gases as well.
FEWEST_BINARY_ROWS = 3
# Isosteric heats of a pair with which ABC's B is fitted to them: one for B, and two for the
# scatter.
FEWEST_MIXTURE_HEATS = 3
# In K: the span of temperatures over which mixture loadings tell ABC's B from A. Over less, an
# error of 1 % in gᴱ moves A by more than a third of gᴱ itself.
ABC_TEMPERATURE_SPAN = 10.0
# A fit's standard errors rest on the reported uncertainties unless a χ² test of the residuals
# rejects them at this level, which matches the 95 % intervals. Then they rest on the scatter.
FIT_SCATTER_SIGNIFICANCE = 0.05
# Rows beyond its constants that an excess model needs to be ranked: one to leave out, and one to
# show the scatter of the rest.
RANKING_SPARE_ROWS = 2
# Leave-one-out errors tie if they differ by less than this share plus this many standard
# uncertainties. They then belong to one model under two names, such as ISAC and ABC at one
# temperature.
RANKING_TIE = 0.01
# A positive constant is undetermined if its 95 % interval spans more than this factor: not even its
# order of magnitude is then known.
WIDEST_CONSTANT_RATIO = 10.0
# Constants of an isotherm that correlate more than this share 90 % of their variance. If the rows
# set no limit to one, they set none to the other.
TIED_CORRELATION = 0.95
# Standard uncertainties of the logarithms of ABC constants that are estimated without mixture rows:
# their scatter about the five non-ideal pairs of Siperstein and Myers (2001), Table 4, from which
# the correlations were made. On other solids they may be far larger.
ABC_ESTIMATE_LN_UNCERTAINTY = {"A": 0.25, "C": 0.4}
