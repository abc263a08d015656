"""The tests, in the order of a report. A new one is a file in this folder and a line here."""

from collections.abc import Callable

from ....report.finding import Finding
from ..evidence import Evidence
from .arithmetic import arithmetic
from .crossing import crossing
from .end_point import end_point
from .gibbs_duhem import gibbs_duhem
from .heats import heats
from .herington import herington
from .plausibility import plausibility
from .point import point
from .pure_isotherm import pure_isotherm
from .stability import stability
from .triangle import closures, triangle
from .van_ness import van_ness
from .zero_loading import zero_loading

# These judge each row on its own, and need no fit.
ROW_CHECKS = (arithmetic, plausibility)
# These follow, on the fits.
CHECKS: tuple[Callable[[Evidence], Finding], ...] = (
    pure_isotherm,
    end_point,
    zero_loading,
    gibbs_duhem,
    point,
    herington,
    van_ness,
    stability,
    crossing,
    lambda evidence: triangle(closures(evidence)),
    lambda evidence: heats(evidence.scattered),
)
