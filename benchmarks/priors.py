"""How many verdicts on the bundled data flip when each prior is halved or doubled.

Usage: python benchmarks/priors.py
"""

import os
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

import duhem
from duhem.validate import criteria
from duhem.validate.check.verdict import judge

DATA = [f"santori-{k}" for k in (2, 4, 5)] + [f"siperstein-C{k}" for k in range(1, 8)]
# The bundled pure isotherms are models, so the priors of a curve through rows play no part.
PRIORS = """
    POLYNOMIAL_WEIGHTS DILUTE_WEIGHTS TERNARY_WEIGHT GRADUAL_WEIGHT SUDDEN_WEIGHT EXCLUSION_WEIGHT
    ENTHALPY_WEIGHT OWN_SITES LEAST_OWN_SITES USUAL_BIAS SCALE_PRIOR_ASSUMED HIDDEN_SPAN
    HIDDEN_SHARE_OF_PSI HIDDEN_SLOPE EXTENSION_FLOOR EXTENSION_SHARE MODEL_ERROR_WIDTH
    MODEL_UNCERTAINTY MODEL_HEAT_UNCERTAINTY LOADING_UNCERTAINTY LEAST_BIAS_UNCERTAINTY
"""


def verdicts(change):
    name, factor = change
    usual = getattr(criteria, name)
    setattr(criteria, name, np.multiply(usual, factor).tolist())
    found = [judge(duhem.load_data(data)).verdict for data in DATA]
    setattr(criteria, name, usual)
    return found


def main():
    changes = [(name, factor) for name in PRIORS.split() for factor in (0.5, 2)]
    usual, flips = verdicts((changes[0][0], 1)), defaultdict(list)
    with ProcessPoolExecutor() as pool:
        for (name, factor), found in zip(changes, pool.map(verdicts, changes), strict=True):
            for data, before, after in zip(DATA, usual, found, strict=True):
                if after != before:
                    flips[data, before, after].append(f"{name} × {factor}")
    print(f"{sum(map(len, flips.values()))} of {len(changes) * len(DATA)} verdicts flip.")
    for (data, before, after), causes in sorted(flips.items()):
        print(f"{data}, {before} to {after}: {', '.join(causes)}")


if __name__ == "__main__":
    main()
