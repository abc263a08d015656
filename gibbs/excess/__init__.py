"""Excess Gibbs energy models, by the name that model files use."""

from .abc_model import AbcModel
from .anrtl import Anrtl
from .base import ExcessModel
from .flory_huggins import FloryHuggins
from .isac import Isac
from .margules import Margules
from .redlich_kister import RedlichKister
from .van_laar import VanLaar
from .wilson import Wilson

_MODELS: tuple[type[ExcessModel], ...] = (
    AbcModel,
    Isac,
    Anrtl,
    Margules,
    VanLaar,
    Wilson,
    FloryHuggins,
    RedlichKister,
)
EXCESS_MODELS = {model.name: model for model in _MODELS}
