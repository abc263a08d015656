"""The free-form Gibbs energy that is fitted to all rows (docs/theory.md, sections 3 to 5).

`pure.py` fits each pure isotherm, `mixture.py` the mixture rows, and `bias.py` and `isobar.py` take
from these the quantities that the laws test.
"""
