"""Reports built from plain data, so that their forms can be tested without any calculation."""

import numpy as np

from duhem.datasets.dataset import Dataset
from duhem.datasets.units import DisplayUnits, Unit
from duhem.report.figure import Axis, Figure, Series, Table
from duhem.report.finding import Estimate, Finding
from duhem.report.report import Report

AWKWARD_NAMES = ["<script>alert(1)</script>", "=CMD()", "$x^$", "a_b & 50%"]
BAR_AND_CELSIUS = DisplayUnits(
    pressure=Unit("bar", 1e5), temperature=Unit("°C", 1.0, 273.15), loading=Unit("mmol/kg", 1e-3)
)


def isobar(gas="CO2", source="isobar.csv", rows=5):
    y = np.linspace(0.1, 0.9, rows)
    return Dataset.build(
        (gas, "N2"),
        np.column_stack([y, 1 - y]),
        loading=np.column_stack([3 * y, 0.5 * (1 - y)]),
        pressure=2.5e5,
        temperature=298.15,
        source=source,
        line=np.arange(rows) + 11,
        adsorbent="zeolite 13X",
    )


def failing_report(gas="CO2", source="isobar.csv"):
    """Every place that can hold a user's text holds `gas` or `source`."""
    data = isobar(gas, source)
    y, loading = data.y[:, 0], data.loading[:, 0]
    figure = Figure(
        f"Loading of {gas}",
        Axis(f"y of {gas}"),
        Axis(f"Loading of {gas}", "loading"),
        (
            Series(f"{gas}, measured", y, loading, error=0.05 * loading),
            Series("IAST", y, 0.95 * loading, "dashed"),
            Series("Flagged", y[2:3], loading[2:3], "flagged"),
        ),
        caption=f"Measured in {source}.",
    )
    findings = (
        Finding("arithmetic", "pass", "Every row adds up.", 0.2, 4.0),
        Finding("heats", "not-applicable", f"There is one temperature for {gas}."),
        Finding(
            "point",
            "fail",
            f"Line 13: the {gas} loading is 25 % too high.",
            statistic=6.13,
            threshold=3.5,
            rows=(2,),
            estimate=Estimate(f"Excess of {gas}", 0.37512, 0.0612, "mol/kg"),
            advice=f"Check line 13 of {source}.",
            state={"temperature": 298.15, "pressure": 2.5e5, "y": [0.5, 0.5]},
            figures=(figure,),
        ),
    )
    return Report(
        "check",
        source,
        data.components,
        "fail",
        f"One {gas} loading contradicts its neighbours.",
        findings,
        notes=(f"The loadings of {gas} are taken to be uncertain by 2 %.",),
        data=data,
        tables=(Table("k", f"Constants of {gas}", ("Gas", f"K of {gas}"), ((gas, 1234.5678),)),),
        units=BAR_AND_CELSIUS,
        options={"pure": source},
        inputs={source: "ab" * 32},
    )
