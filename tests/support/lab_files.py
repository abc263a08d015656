"""Files of consistent Langmuir gases, as a laboratory or ISODB would hold them."""

import numpy as np
from data_files import record
from row_tables import isobar, langmuir_rows, with_pure

AFFINITY = {"Carbon Dioxide": 1e-4, "Methane": 3e-5, "Nitrogen": 1e-5}
PRESSURES = np.geomspace(1e2, 1e6, 16)


def write_table(path, fields, adsorbent="zeolite"):
    lines = [f"# adsorbent: {adsorbent}", "T [K],P [kPa],y_A,y_B,n_A [mol/kg],n_B [mol/kg]"]
    columns = fields["temperature"], fields["pressure"] / 1e3, fields["y"], fields["loading"]
    lines += [",".join(f"{value:.5f}" for value in row) for row in np.column_stack(columns)]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n")
    return path


def write_system(path, y_sum=1.0):
    """An isobar with its pure isotherms. One row's y sums to `y_sum`."""
    fields = with_pure(isobar())
    fields["y"][2, 1] += y_sum - 1
    return write_table(path, fields)


def write_record(folder, name, gases, temperature=300, label=None, scale=1.0, **changes):
    """A pure isotherm, or an isobar whose loadings are `scale` times too high."""
    affinity = [AFFINITY[gas] for gas in (gases[0], gases[-1])]
    if len(gases) == 1:
        fields = langmuir_rows(PRESSURES, 1.0, temperature, affinity)
    else:
        fractions = 1 / (1 + np.exp(np.linspace(5, -3, 13)))
        fields = langmuir_rows(1e5, fractions, temperature, affinity)
        fields["loading"] *= scale
    rows = zip(fields["pressure"], fields["y"].round(5), fields["loading"].round(5), strict=True)
    points = [
        (round(pressure / 1e5, 7), dict(zip(gases, zip(y, loading, strict=True), strict=False)))
        for pressure, y, loading in rows
    ]
    heading = {"articleSource": "Table 1", "temperature": label or temperature} | changes
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{name}.json").write_text(record(points, gases, **heading))
