import json

import pytest

from duhem import InputError
from duhem.service.audit.results import line_of, open_results


def line(name):
    return line_of({"source": name, "verdict": "skipped", "message": "é\n"}, "0", "")


def test_a_file_cut_at_any_byte_is_completed_exactly(tmp_path):
    path = tmp_path / "results.jsonl"
    with open_results(path) as results:
        results.append(line("a"))
        results.append(line("b"))
    whole = path.read_bytes()
    for cut in range(len(whole) + 1):
        path.write_bytes(whole[:cut])
        with open_results(path) as results:
            results.keep(lambda _: True)
            for name in sorted({"a", "b"} - results.lines.keys()):
                results.append(line(name))
        assert path.read_bytes() == whole


@pytest.mark.parametrize(
    "content",
    [
        "P [kPa],n [mol/kg]\n1,2\n",
        "a note",
        '{"source": "a", "verdict": "pass"}',
        '{\n  "audit": 1\n}\n',
        json.dumps(line("a")) + "\nmy own remark\n",
    ],
)
def test_a_file_that_is_no_audit_is_left_alone(tmp_path, content):
    path = tmp_path / "precious"
    path.write_text(content)
    with pytest.raises(InputError, match="not an audit's"), open_results(path):
        pass
    assert path.read_text() == content


def test_a_second_run_is_refused_also_after_the_file_was_rewritten(tmp_path):
    path = tmp_path / "results.jsonl"
    with open_results(path) as results:
        results.append(line("a"))
        for _ in range(2):
            with pytest.raises(InputError, match="Another audit"), open_results(path):
                pass
            results.keep(lambda _: False)
    with open_results(path) as results:
        assert results.lines == {}
