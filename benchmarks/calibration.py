"""False-alarm and detection rates of `duhem.check`, beside a bare trapezoid closure.

Usage: python benchmarks/calibration.py [--systems 300] [--seed 0] [--workers 2]
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from synthetic import (
    FAMILIES,
    PURE_POINTS,
    measure,
    random_system,
    special_sites,
    states,
    with_loading,
)
from tabulate import tabulate

from duhem.validate.check.evidence import gather
from duhem.validate.check.laws.registry import run_checks
from duhem.validate.check.verdict import decide
from duhem.validate.measurements.observations import observe

# The classic area tests of vapour-liquid data allow a fixed 10 %.
TRAPEZOID_LIMIT = 0.10


def scaled(data, rows, gas, factor):
    loading = data.loading.copy()
    loading[rows, gas] *= factor
    return with_loading(data, loading)


def cases(index, seed):
    """The variants of one system, with the row that must be named, if any."""
    rng = np.random.default_rng([seed, index])
    system = random_system(rng, FAMILIES[index % len(FAMILIES)])
    shape, gas = ("isobar", "grid")[index % 2], index // 2 % 2

    def fresh(**options):
        return measure(system, rng, *states(shape), **options)

    sound = fresh()
    mixed, row = sound.series == 0, int(rng.integers((sound.series == 0).sum()))
    swapped = fresh()
    exchanged = np.where(mixed[:, None], swapped.loading[:, ::-1], swapped.loading)
    shortened = fresh()
    low = (shortened.series > 0) & (shortened.pressure < 0.1 * shortened.pressure[mixed].max())
    return shape, {
        "sound": (sound, None),
        "one gas's mixture loadings 10 % high": (scaled(fresh(), mixed, gas, 1.1), None),
        "one pure isotherm 10 % high": (scaled(fresh(), sound.series == gas + 1, gas, 1.1), None),
        "one loading in one row 25 % high": (scaled(fresh(), row, gas, 1.25), row),
        "the gases' loadings swapped": (with_loading(swapped, exchanged), None),
        "sound, no pure points below P/10": (shortened.take(~low), None),
        "sound, 5 mixture points": (measure(system, rng, *states("isobar", 5)), None),
        "sound, 5 % noise (stated)": (fresh(noise=0.05), None),
        "sound, one sweep at constant y": (measure(system, rng, *states("sweep")), None),
        "sound, with sites that prefer one gas a hundredfold": (
            measure(special_sites(rng), rng, *states(shape), pure_range=(1e-4, 5)),
            None,
        ),
    }


def trapezoid_fails(data):
    """The baseline: the closure of the highest isobar by trapezoids, against a fixed limit."""
    top = data.pressure[data.series == 0].max()
    rows = (data.series == 0) & (data.pressure == top)
    ends = []
    for gas in (0, 1):
        pressure, loading = (
            data.pressure[data.series == gas + 1],
            data.loading[data.series == gas + 1, gas],
        )
        grid = np.linspace(np.log(pressure[0]), np.log(top), PURE_POINTS)
        ends.append(loading[0] + np.trapezoid(np.interp(grid, np.log(pressure), loading), grid))
    y, loading = data.y[rows], data.loading[rows]
    integrand = loading[:, 0] / y[:, 0] - loading[:, 1] / y[:, 1]
    integral = np.trapezoid(np.pad(integrand, 1, "edge"), [0, *y[:, 0], 1])
    return abs(integral - ends[0] + ends[1]) > TRAPEZOID_LIMIT * max(ends)


@np.errstate(all="ignore")
def judge(data):
    """`duhem.check` as far as its verdict: the diagnosis that follows would treble the time."""
    evidence = gather(observe(data, gas="ideal"))
    findings = run_checks(evidence)
    return decide(evidence, findings)[0], findings


def outcomes(index, seed):
    shape, variants = cases(index, seed)
    results = {}
    for name, (data, row) in variants.items():
        verdict, findings = judge(data)
        point = next(finding for finding in findings if finding.check == "point")
        caught = verdict == "fail" and (row is None or row in point.rows)
        results[name] = (shape == "isobar", caught, verdict == "pass", trapezoid_fails(data))
    return results


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--systems", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    options = parser.parse_args()
    with ProcessPoolExecutor(options.workers) as pool:
        results = list(pool.map(partial(outcomes, seed=options.seed), range(options.systems)))
    table = []
    for name in results[0]:
        isobar, failed, passed, baseline = np.array([result[name] for result in results]).T
        shares = (failed, passed, failed[isobar], failed[~isobar], baseline)
        table.append([name, *(100 * share.mean() for share in shares)])
    headers = [
        "Data",
        "`fail` %",
        "`pass` %",
        "`fail`, isobars",
        "`fail`, grids",
        "Trapezoid fails",
    ]
    print(tabulate(table, headers, tablefmt="github", floatfmt=".1f"))


if __name__ == "__main__":
    main()
