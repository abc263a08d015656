"""The manual, the criteria and the code that cites them stay in step."""

import re
import runpy
from pathlib import Path

from duhem.datasets import thresholds
from duhem.validate import criteria

ROOT = Path(__file__).parents[2]
THEORY = (ROOT / "docs" / "theory.md").read_text("utf-8")
NAMES = {name for name in vars(criteria) if name.isupper()}
CODE = "".join(
    path.read_text("utf-8")
    for layer in ("validate", "service")
    for path in (ROOT / layer).rglob("*.py")
)


def test_the_manual_lists_the_criteria_as_they_are():
    page = runpy.run_path(str(ROOT / "docs" / "list_criteria.py"))["page"]()
    assert page == (ROOT / "docs" / "criteria.md").read_text("utf-8"), "run docs/list_criteria.py"


def test_the_theory_names_only_criteria_that_exist():
    assert set(re.findall(r"`([A-Z][A-Z_]+)`", THEORY)) <= NAMES | set(vars(thresholds))


def test_the_code_cites_only_equations_that_exist():
    cited = set(re.findall(r"Eqs?\. (\d\.\d+)", CODE))
    assert cited
    assert cited <= set(re.findall(r"\\tag\{(.+?)\}", THEORY))
