"""The numbers that can change a verdict of gravimetry, or the model that it ranks first."""

# The widest gap in ln P between rows of one weighed isobar; the whole isobar may span twice this.
# The runs of Tondeur et al. (2004), up and down, differ by 0.5 %.
WEIGHED_PRESSURE_GAP = 0.03
# The same for y, between rows that count as one composition: about what a flow mixer repeats.
WEIGHED_COMPOSITION_GAP = 0.01
# Compositions that a weighed isobar needs: two for the slope at each end, and one for the scatter.
FEWEST_WEIGHED_COMPOSITIONS = 5
# Pressures, and compositions, that the Van Ness split of an uptake needs: fewer show no curvature.
FEWEST_UPTAKE_LEVELS = 3
# Pure rows of each gas with which gravimetry fits one temperature on its own, as Tondeur et al. do:
# one more than Toth's constants. With fewer, one fit with an isosteric heat spans all temperatures.
FEWEST_ROWS_FOR_OWN_ISOTHERM = 4
# Relative standard uncertainty of a limiting slope dm/dp that has no reported one. It is the end of
# a smoothed curve, and far less certain than any one weighing.
LIMITING_SLOPE_UNCERTAINTY = 0.05
# The least standard uncertainty of a weighing, as a share of the largest uptake. It is finer than
# any balance, so that the scatter of the rows decides.
FINEST_WEIGHING = 1e-6
# The priors of the series for gᴱ/RT that follows an uptake, as (amplitude, decay): a term of order
# k has the standard deviation amplitude · decay^k. They run from a nearly regular solution to a
# strongly asymmetric one, and the rows weight them.
UPTAKE_SERIES_PRIORS = ((0.15, 0.3), (0.15, 0.5), (0.4, 0.4), (0.4, 0.55), (1.0, 0.5), (1.0, 0.65))
# The prior of a factor on the reported uncertainty of an uptake falls as this power of the factor,
# so that twice the reported scatter is 16 times less likely. With none reported the prior is flat.
UPTAKE_NOISE_PRIOR_POWER = 4.0
# The largest relative standard uncertainty at which a γ∞ counts as determined. Beyond it, the error
# bar is no longer even symmetric.
DILUTE_GAMMA_UNCERTAINTY_LIMIT = 0.3
# By how many standard uncertainties a weighed isobar may end off a pure isotherm. It allows for a
# handful of comparisons whose uncertainties are themselves estimates.
WEIGHED_END_POINT_LIMIT = 4.0
# The relative root mean square deviation from an uptake that is put down to a model's form: about
# what the best model of Tondeur et al. (2004), Table 7, reaches.
UPTAKE_MODEL_UNCERTAINTY = 0.01
# A model follows an uptake if it deviates by less than this many standard uncertainties, those of
# the rows and of the model's form combined. Chance all but never exceeds three.
UPTAKE_DEVIATION_LIMIT = 3.0
# The largest median standard uncertainty of a Van Ness loading, as a share of the total loading, at
# which the split counts as determined. Beyond it, the split adds little to IAST.
UPTAKE_SPLIT_UNCERTAINTY_LIMIT = 0.05
