"""Pure-gas isotherms, by the name that model files use."""

from .anti_langmuir import AntiLangmuir
from .base import Isotherm
from .bet import Bet
from .freundlich import Freundlich
from .henry import Henry
from .interpolated import Interpolated
from .jensen_seaton import JensenSeaton
from .langmuir import Langmuir
from .modified_virial import ModifiedVirial
from .obrien_myers import OBrienMyers
from .quadratic import Quadratic
from .sips import Sips
from .sum import Sum
from .toth import Toth
from .unilan import Unilan

_FORMS: tuple[type[Isotherm], ...] = (
    Henry,
    Langmuir,
    Sips,
    Toth,
    OBrienMyers,
    ModifiedVirial,
    Unilan,
    JensenSeaton,
    Freundlich,
    Bet,
    AntiLangmuir,
    Quadratic,
    Sum,
    Interpolated,
)
ISOTHERMS = {form.name: form for form in _FORMS}
