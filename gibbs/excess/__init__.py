"""Excess Gibbs energy models, by the name that model files use."""

from .abc_model import AbcModel
from .base import ExcessModel

EXCESS_MODELS: dict[str, type[ExcessModel]] = {model.name: model for model in (AbcModel,)}
