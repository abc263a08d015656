"""The peers of the speed benchmark, each set up with the constants of a Duhem model.

Each function returns the work to be timed, with the set-up already done.
"""

import warnings

import numpy as np
import pandas as pd
import pyiast
import ruptura
from pyrast.activity_coefficients import ActivityCoefficient
from pyrast.calculations.rast import rast
from pyrast.isotherms import ModelIsotherm
from ruptura.utils import isothermMeta

KPA = 1e3
# RUPTURA 1.0.4 spells this isotherm one way in Python and another in C++.
isothermMeta["OBrien_Myers"] = isothermMeta["OBrien-Myers"]


def ruptura_sweep(model, y, pressure):
    """x along a logarithmic sweep of pressure, each state started from the one before."""
    components = ruptura.Components()
    for gas, fraction in zip(model.mixture.components, y, strict=True):
        form = gas.isotherm
        if form.name == "langmuir":
            sites = [["Langmuir", *site] for site in zip(form.capacity, form.affinity, strict=True)]
        else:
            sites = [["OBrien_Myers", form.capacity, form.affinity, form.sigma]]
        components.addComponent(gas.name, fraction, sites)
    sweep = ruptura.MixturePrediction(
        components,
        PressureStart=pressure[0],
        PressureEnd=pressure[-1],
        NumberOfPressurePoints=len(pressure),
    )
    return lambda: sweep.compute()[:, :, 4]


def pyiast_calls(model, fugacity):
    """The loadings, one call a state."""
    isotherms = []
    for gas in model.mixture.components:
        name, constants = _langmuir(gas.isotherm)
        pressure = np.geomspace(0.1, 1000, 20)
        points = pd.DataFrame({"P": pressure, "n": gas.isotherm.loading(pressure * KPA)})
        isotherm = pyiast.ModelIsotherm(points, "n", "P", name, param_guess=dict(constants))
        isotherm.params = constants
        isotherms.append(isotherm)

    @np.errstate(invalid="ignore")
    def work():
        return np.array([pyiast.iast(f, isotherms, warningoff=True) for f in fugacity / KPA])

    return work


def pyrast_calls(model, fugacity):
    """The loadings of an ABC binary, one call a state; NaN where pyRAST gives up."""
    isotherms = [
        ModelIsotherm(pd.DataFrame(), "n", "P", name, model_parameters=constants)
        for name, constants in (_langmuir(gas.isotherm) for gas in model.mixture.components)
    ]
    pair = model.mixture.excess.pairs[0, 1]
    constants = {"A": pair.strength(model.temperature), "C": pair.C}
    unused = np.ones((1, 2))
    activity = ActivityCoefficient(
        unused, unused, isotherms, "sMargules", model_parameters=constants
    )

    def one(f):
        try:
            return rast(f, isotherms, activity, warningoff=True)
        except (RuntimeError, ValueError):
            return np.full(2, np.nan)

    def work():
        with warnings.catch_warnings(action="ignore"):
            return np.array([one(f) for f in fugacity / KPA])

    return work


def _langmuir(isotherm):
    """The name and constants that pyIAST and pyRAST share."""
    q, b = isotherm.capacity, [KPA * affinity for affinity in isotherm.affinity]
    if len(q) == 1:
        return "Langmuir", {"M": q[0], "K": b[0]}
    return "DSLangmuir", {"M1": q[0], "K1": b[0], "M2": q[1], "K2": b[1]}
