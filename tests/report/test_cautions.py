from dataclasses import replace

import pytest
from sample_reports import failing_report


@pytest.mark.parametrize("form", ["to_text", "to_html", "to_markdown", "to_latex"])
def test_cautions_stand_once_between_the_verdict_and_the_next_step(form):
    report = failing_report()
    data = replace(report.data, notes=("Unused: time.", "One layout."), cautions=("One layout.",))
    report = replace(report, data=data, cautions=("One exponent.",))
    words = getattr(report, form)()
    parts = ("contradicts", "One layout.", "One exponent.", "Check line 13", "Unused: time.")
    assert sorted(parts, key=words.index) == list(parts)
    assert words.count("One layout.") == words.count("One exponent.") == 1
    assert report.to_dict()["notes"][:3] == ["One layout.", "One exponent.", "Unused: time."]
