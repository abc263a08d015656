"""`duhem check`."""

from .options import (
    AsJson,
    DataFiles,
    GasModel,
    Hints,
    PureModel,
    ReportFile,
    Uncertainty,
    reads_data,
)
from .outputs import deliver, guard_report


@reads_data
def check(
    files: DataFiles,
    *,
    pure: PureModel = None,
    gas: GasModel = "auto",
    uncertainty: Uncertainty = None,
    as_json: AsJson = False,
    output: ReportFile = None,
    hints: Hints,
) -> None:
    """Test measurements for thermodynamic consistency."""
    from ... import check, load_data, load_model

    data = load_data(*files, **hints)
    guard_report(output, files, data.inputs, [pure])
    model = None if pure is None else load_model(pure)
    deliver(check(data, model, gas, uncertainty=uncertainty), as_json, output)
