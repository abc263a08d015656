"""The list of bundled data sets and models, as the command line and the service give it."""

from dataclasses import asdict

from ..datasets.bundled import list_datasets


def catalogue() -> dict[str, object]:
    return {"schema": "duhem.datasets/1", "datasets": [asdict(entry) for entry in list_datasets()]}
