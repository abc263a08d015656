"""False-alarm and detection rates of `duhem.check` on systems with a known truth.

Usage: python benchmarks/calibration.py [--systems 300] [--seed 0] [--workers 2] [--quick]

`--quick` checks a few systems of the quicker families, and exits with 1 if far too many
sound ones fail or far too few biased ones do.
"""

import argparse
import os
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import truths
from synthetic import (
    FAMILIES,
    PURE_POINTS,
    SHAPES,
    any_design,
    compressed,
    counted,
    major_gas,
    measure,
    random_system,
    scaled,
    states,
    with_loading,
)
from tabulate import tabulate

from duhem.validate.check.verdict import judge

# The classic area tests of vapour-liquid data allow a fixed 10 %.
TRAPEZOID_LIMIT = 0.10
KINDS = {
    "step": "A cooperative step",
    "gate": "A host whose gate opens",
    "pore": "Slit pores by density functional theory",
    "water": "A vapour that condenses in the pores",
    "sieve": "A sieved gas",
    "demixing": "A mixture that demixes",
    "counted": "A simulation with zeros",
    "understated": "Scatter 2.5 times the reported uncertainty",
    "carbon": "Excess CO2/CH4 at 318 K to 150 bar, with the pore volume",
    "carbon, open": "The same without it",
    "hydrogen": "Excess H2/He at 77 K to 100 bar, with the pore volume",
    "hydrogen, open": "The same without it",
}
COMPRESSED = {"carbon": (("CO2", "CH4"), 318.15, 150e5), "hydrogen": (("H2", "He"), 77.0, 100e5)}
# Of `--quick`: the systems of each table, the most sound ones that may fail, and the fewest biased.
QUICK_SYSTEMS, QUICK_ALARMS, QUICK_DETECTION = 12, 0.04, 0.8
QUICK_KINDS = ("step", "gate", "water", "sieve", "counted", "understated")


def smooth_cases(index, seed):
    """The variants of one smooth system, with the row that must be named, if any."""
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
        "sound, 5 % noise (reported)": (fresh(noise=0.05), None),
        "sound, one sweep at constant y": (measure(system, rng, *states("sweep")), None),
        "sound, with sites that prefer one gas a hundredfold": (
            measure(truths.special_sites(rng), rng, *states(shape), pure_range=(1e-4, 5)),
            None,
        ),
    }


def kind_cases(kind, index, seed):
    """A sound data set of one physical kind, and the same with its major gas 10 % high."""
    rng = np.random.default_rng([seed, index, list(KINDS).index(kind) + 1])
    shape, smooth = SHAPES[index % 3], FAMILIES[index % len(FAMILIES)]
    if kind == "counted":
        data = counted(any_design(smooth, rng, shape, noise=0)[0], rng)
    elif kind.partition(",")[0] in COMPRESSED:
        data = compressed(rng, *COMPRESSED[kind.partition(",")[0]], shape)
        data = replace(data, pore_volume=None) if kind.endswith("open") else data
    elif kind == "understated":
        data, noise = any_design(smooth, rng, shape)
        data = with_loading(data, data.loading, noise / 2.5)
    else:
        data = any_design(kind, rng, shape)[0]
    with np.errstate(invalid="ignore"):
        biased = scaled(data, data.series == 0, major_gas(data), 1.1)
    return shape, {(kind, "sound"): (data, None), (kind, "biased"): (biased, None)}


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


def outcomes(job):
    """For each variant: its shape, whether it failed or passed, and whether the baseline failed."""
    shape, variants = job()
    results = {}
    for name, (data, row) in variants.items():
        judged = judge(data)
        point = next(finding for finding in judged.findings if finding.check == "point")
        caught = judged.verdict == "fail" and (row is None or row in point.rows)
        baseline = isinstance(name, str) and trapezoid_fails(data)
        results[name] = SHAPES.index(shape), caught, judged.verdict == "pass", baseline
    return results


def run(jobs, workers):
    """Columns of `outcomes`, by variant."""
    gathered = defaultdict(list)
    with ProcessPoolExecutor(workers) as pool:
        for result in pool.map(outcomes, jobs):
            for name, values in result.items():
                gathered[name].append(values)
    return {name: np.array(rows).T for name, rows in gathered.items()}


def smooth_table(results):
    rows = []
    for name, (shape, failed, passed, baseline) in results.items():
        shares = (failed, passed, failed[shape == 0], failed[shape == 1], baseline)
        rows.append([name, *(100 * share.mean() for share in shares)])
    headers = "Data", "`fail` %", "`pass` %", "`fail`, isobars", "`fail`, grids", "Trapezoid fails"
    return tabulate(rows, headers, tablefmt="github", floatfmt=".1f")


def kind_table(results):
    rows = []
    for kind in (kind for kind, variant in results if variant == "sound"):
        (shape, failed, passed, _), caught = results[kind, "sound"], results[kind, "biased"][1]
        shares = (failed, passed, caught, caught[shape != 2], caught[shape == 2])
        rows.append([KINDS[kind], *(100 * share.mean() for share in shares)])
    headers = "Sound data", "`fail` %", "`pass` %", "Biased: `fail` %", "Isobars, grids", "Sweeps"
    return tabulate(rows, headers, tablefmt="github", floatfmt=".1f")


def is_calibrated(smooth, kinds):
    sound = [columns[1] for name, columns in smooth.items() if name.startswith("sound")]
    sound += [columns[1] for (_, variant), columns in kinds.items() if variant == "sound"]
    biased = [columns[1] for name, columns in smooth.items() if not name.startswith("sound")]
    alarms, detection = np.concatenate(sound).mean(), np.concatenate(biased).mean()
    print(f"\nSound data sets that fail: {alarms:.1%}. Faulty ones: {detection:.1%}.")
    return alarms <= QUICK_ALARMS and detection >= QUICK_DETECTION


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--systems", type=int, default=300, help="a third as many of each kind")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--quick", action="store_true")
    options = parser.parse_args()
    systems, seed = QUICK_SYSTEMS if options.quick else options.systems, options.seed
    smooth = run([partial(smooth_cases, index, seed) for index in range(systems)], options.workers)
    print(smooth_table(smooth), end="\n\n", flush=True)
    jobs = [
        partial(kind_cases, kind, index, seed)
        for kind in KINDS
        if kind in QUICK_KINDS or not options.quick
        for index in range(systems // 3)
    ]
    kinds = run(jobs, options.workers)
    print(kind_table(kinds))
    if options.quick and not is_calibrated(smooth, kinds):
        sys.exit(1)


if __name__ == "__main__":
    main()
