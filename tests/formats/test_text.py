"""The benchmark formats: what they mean, how they are told apart, and what is refused."""

import gzip
import re

import pytest

import scfsolver as scf
from support.sample_files import SAMPLES

each_sample = pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)

SAVED_AS = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "padded": lambda text: ("\n " + text.replace(" ", " \t").replace("\n", " \n\n ")).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


def contents(instance):
    return {name: array.tolist() for name, array in instance._for_native()[1].items()}


@each_sample
def test_a_sample_has_its_known_answer(sample, tmp_path):
    result = scf.solve(scf.read(sample.save(tmp_path), sample.format, crews=sample.crews), time_limit=10)
    assert (result.status, result.objective) == ("optimal", sample.objective)
    assert {key: sorted(values) for key, values in result.solution.items()} == {
        key: sorted(values) for key, values in sample.solution.items()
    }


@each_sample
@pytest.mark.parametrize("way", SAVED_AS)
def test_how_a_file_was_saved_does_not_matter(sample, way, tmp_path):
    (tmp_path / "other").write_bytes(SAVED_AS[way](sample.text))
    plain, other = (scf.read(p, sample.format, crews=sample.crews) for p in (sample.save(tmp_path), tmp_path / "other"))
    assert contents(other) == contents(plain)


@pytest.mark.parametrize("name", sorted(SAMPLES.keys() - {"dimacs"}))
@pytest.mark.parametrize("space", [" ", "\n"])
def test_numbers_may_wrap_anywhere(name, space, tmp_path):
    sample = SAMPLES[name]
    (tmp_path / "other").write_text(space.join(sample.text.split()))
    plain, other = (scf.read(p, sample.format, crews=sample.crews) for p in (sample.save(tmp_path), tmp_path / "other"))
    assert contents(other) == contents(plain)


@pytest.mark.parametrize("name", ["scp", "knapsack with ids", "knapsack", "csp", "mdvsp", "dimacs", "mcf", "binpack"])
def test_the_only_format_that_fits_is_found(name, tmp_path):
    sample = SAMPLES[name]
    path = sample.save(tmp_path)
    assert contents(scf.read(path, crews=sample.crews)) == contents(scf.read(path, sample.format, crews=sample.crews))


def test_cover_and_partition_look_alike_whatever_the_name(tmp_path):
    (tmp_path / "rail1.txt").write_text(SAMPLES["rail"].text)
    with pytest.raises(scf.InputError, match="rail or spp: say which with --format"):
        scf.read(tmp_path / "rail1.txt")


def test_rows_are_not_read_as_columns(tmp_path):
    with pytest.raises(scf.InputError, match="its layout fits scp"):
        scf.read(SAMPLES["scp"].save(tmp_path), "rail")


@pytest.mark.parametrize(
    ("format", "text", "message"),
    [
        ("rail", "2 2\n1 1 1\n1 2 1", "line 3: the file ends after 1 of 2 columns"),
        ("rail", "2 1\n1 2\n1 3", "line 3: there is no row 3"),
        ("rail", "2 1\n1 1 0", "line 2: there is no row 0"),
        ("spp", "2 1\n1 2 1\n1", "line 3: row 1 is in the same column twice"),
        ("spp", "2 1\n1 1.5 1", "line 2: column 1 claims 1.5 rows"),
        ("scp", "1 1\n5\n1 1\n7", "line 4: the file should end after 1 rows"),
        ("scp", "-1 1", "line 1: the number of rows is -1"),
        ("knapsack", "1 5\n1,5 2", "line 2: '1,5' is not a number; put spaces"),
        ("knapsack", "1 5\nnan 2", "line 2: 'nan' is not a number"),
        ("knapsack", "1 5\n1_0 2", "line 2: '1_0' is not a number"),
        ("knapsack", "1 5\n1-2", "line 2: '1-2' is not a number"),
        ("knapsack", "1 5\n1 18446744073709551617", "line 2: '18446744073709551617' is beyond the limit"),
        ("knapsack", "3\n0 6 4\n1 5 3\n2", "line 4: the file ends after 2 of 3 items"),  # 3 pairs and a budget, too
        ("knapsack", "1 1 4 1 1", "line 1: both layouts"),
        ("csp", "2 9\n0 2\n3 4\n1 2", "line 4: the file ends within an arc"),
        ("csp", "2 9\n0 2\n3 4\n2 1 5", "line 4: task 1 starts before"),
        ("csp", "1 9\n0 2", "needs the number of crews"),
        ("mdvsp", "1 1 1\n-1 3\n-2 -1", "line 3: a cost is -2"),
        ("mcf", "2 1 1\n1 2 1 1\n1 2 -3", "line 3: a demand is -3"),
        ("binpack", "2 10\n3\n2.1234567", "line 3: 2.1234567 has too many digits"),
        ("cutstock", "1 10\n3 1e12", "line 2: the demand 1000000000000 passes the limit"),
        ("dimacs", "c\np max 2 1\n", "line 2: expected 'p min NODES ARCS', and found 'p max 2 1'"),
        ("dimacs", "p min 2 1\nc\na 1 2 0 1\n", "line 3: expected 'n NODE SUPPLY' or"),
        ("dimacs", "c\np min 2 2\na 1 2 0 1 1\n", "line 2: 2 arcs are announced, and the file has 1"),
        ("dimacs", "p min 2 0\nn 1 0\nn 1 0\n", "line 3: node 1 has a supply already"),
        ("dimacs", "p min 2 1\na 1 2 3 2 1\n", "line 2: the capacity 2 is below"),
        ("dimacs", "p min 2 0\nn 1 1\n", "the balances sum to 1"),
        (None, " \n", "the file is empty"),
        (None, "7 7 7", "it fits no known format"),
        (None, "PK\x03\x04", "packed with zip"),
    ],
)
def test_a_refusal_names_file_line_and_cause(format, text, message, tmp_path):
    (tmp_path / "bad.txt").write_text(text)
    with pytest.raises(scf.InputError, match=rf"bad\.txt.*{re.escape(message)}"):
        scf.read(tmp_path / "bad.txt", format)


def test_lines_are_right_far_into_a_large_file(tmp_path):
    (tmp_path / "large").write_text("400001 1000\n" + "123\n" * 400_000 + "0\n")
    with pytest.raises(scf.InputError, match="line 400002: a weight is 0"):
        scf.read(tmp_path / "large", "binpack")


def test_bad_arguments_are_input_errors(tmp_path):
    path = SAMPLES["scp"].save(tmp_path)
    for arguments, options, message in [
        ([tmp_path / "missing"], {}, "No such file"),
        ([tmp_path], {}, "Is a directory"),
        ([3], {}, "must be the path of a file"),
        ([path, "cover"], {}, "format must be one of"),
        ([path, "scp"], {"crews": 2}, "only for the csp format"),
        ([path, "csp"], {"crews": -2}, "whole number"),
    ]:
        with pytest.raises(scf.InputError, match=message):
            scf.read(*arguments, **options)


def test_a_truncated_gzip_is_refused(tmp_path):
    (tmp_path / "cut.gz").write_bytes(gzip.compress(SAMPLES["scp"].text.encode())[:-5])
    with pytest.raises(scf.InputError, match="cut short or corrupt"):
        scf.read(tmp_path / "cut.gz")
