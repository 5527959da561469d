"""scfsolver solve, and scfsolver check on what it writes."""

import json

import pytest

from scfsolver._cli import main
from support.sample_files import SAMPLES


def solve(sample, folder, *options):
    crews = [] if sample.crews is None else ["--crews", str(sample.crews)]
    arguments = [str(sample.save(folder)), "--format", sample.format, *crews, "--json", str(folder / "result.json")]
    status = main(["solve", *arguments, "--time-limit", "10", *options])
    return status, json.loads((folder / "result.json").read_text())


def check(folder, document, *options):
    (folder / "result.json").write_text(json.dumps(document))
    return main(["check", str(folder / "sample.txt"), str(folder / "result.json"), *options])


@pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)
@pytest.mark.parametrize("options", [[], ["--relax"], ["--method", "columns"], ["--method", "compact"]], ids=str)
def test_what_solve_writes_passes_check(sample, options, tmp_path):
    status, document = solve(sample, tmp_path, *options)
    assert (status, document["status"]) == (0, "optimal")
    assert document.keys() >= sample.solution.keys()
    assert "--relax" in options or document["objective"] == sample.objective
    assert check(tmp_path, document) == 0


def test_the_summary_shows_the_answer_and_a_dash_prints_only_json(tmp_path, capsys):
    command = ["solve", str(SAMPLES["scp"].save(tmp_path)), "--time-limit", "10"]
    assert main(command) == 0
    assert "selected   [0, 1]" in capsys.readouterr().out
    assert main([*command, "--json", "-"]) == 0
    assert json.loads(capsys.readouterr().out)["selected"] == [0, 1]


def test_without_a_solution_the_keys_are_null(tmp_path):
    status, document = solve(SAMPLES["csp"]._replace(crews=1), tmp_path)
    assert (status, document["status"], document["paths"], document["flow"]) == (1, "infeasible", None, None)
    assert check(tmp_path, document) == 1


def test_an_ambiguous_file_is_bad_input(tmp_path, capsys):
    assert main(["solve", str(SAMPLES["rail"].save(tmp_path))]) == 2
    assert "--format" in capsys.readouterr().err


def test_options_of_check_override_what_the_result_states(tmp_path):
    assert check(tmp_path, solve(SAMPLES["rail"], tmp_path)[1], "--format", "spp") == 1
    assert check(tmp_path, solve(SAMPLES["csp"], tmp_path)[1], "--crews", "3") == 1


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("scp", {"objective": 4}, "is really 5"),
        ("scp", {"root_bound": 5.5}, "its certificate proves"),
        ("scp", {"flow": {"indices": [0, 4], "values": [1, 3]}}, "element 2"),
        ("scp", {"selected": [0, 3]}, "item 1 has 0 in 'selected'"),
        ("scp", {"selected": [0, 1, 1]}, "item 1 has 2 in 'selected'"),
        ("scp", {"selected": [0, -3]}, "item -3 is selected"),
        ("csp", {"paths": [[0, 1], [2, 3]]}, "path 0 is not in the flow"),
        ("csp", {"paths": [[0, 1, 2]]}, "has 0 in 'paths'"),
        ("csp", {"paths": [[0, 1, 2], [3], []]}, "path 2 is not in the flow"),
        ("mdvsp", {"depots": [1, 0]}, "path 0 is not in the flow"),
        ("dimacs", {"flows": [2, 2, 2]}, "arc 0 has 2 in 'flows'"),
        ("mcf", {"amounts": [1, 1]}, "the balance of vertex"),
        ("mcf", {"paths": [[0], [1]]}, "does not lead"),
        ("mcf", SAMPLES["mcf"].solution | {"paths": [[0, 1], [1]]}, "edge 0 has 1.5 in 'paths'"),
        ("binpack", {"paths": [[0, 1], [2, 3]]}, "bin 0 holds 13"),
        ("binpack", {"paths": [[0, 3], [1, 3]]}, "item 3 is packed more than once"),
        ("binpack", {"paths": [[0, 3], [1]]}, "has 0 in 'paths'"),
        ("binpack", {"paths": [[0, 3], [1], [2]]}, "there are 3 bins"),
    ],
)
def test_a_false_claim_fails_the_check(name, change, message, tmp_path, capsys):
    document = solve(SAMPLES[name], tmp_path, "--method", "columns")[1]
    assert check(tmp_path, document | change) == 1
    assert message in capsys.readouterr().out


@pytest.mark.parametrize("name", ["scp", "csp", "mdvsp", "dimacs", "mcf", "binpack"])
def test_a_malformed_result_is_never_valid(name, tmp_path):
    document = solve(SAMPLES[name], tmp_path)[1]
    junk = [None, "x", [None], [[10**30]], [[-1], [0.5]], {"indices": [99], "values": [1]}]
    for key in ["flow", *SAMPLES[name].solution]:
        assert {check(tmp_path, document | {key: value}) for value in junk} <= {1, 2}
    for change in ({"input": []}, {"input": {"format": []}}, {"certificate": 3}):
        assert check(tmp_path, document | change) == 2
