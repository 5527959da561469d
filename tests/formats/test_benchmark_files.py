"""Public files, as they are really kept."""

import csv

import pytest

import scfsolver as scf

LARGEST = 500_000  # packed bytes; larger files only repeat what the others show


def test_every_reference_file_reads(data):
    with (data / "reference.csv").open() as table:
        cases = {case["path"]: case for case in csv.DictReader(table) if case["format"] != "bdsp"}
    seen = set()
    for name, case in cases.items():
        if (data / name).stat().st_size <= LARGEST:
            needed = case["format"] if case["format"] in ("rail", "spp") else None
            instance = scf.read(data / name, needed, crews=int(case["crews"]) if case["crews"] else None)
            assert instance._read_as["format"] == case["format"], name
            seen.add(case["format"])
    assert len(seen) == 9


@pytest.mark.parametrize(
    ("name", "format", "crews", "optimum"),
    [
        ("odd/sppnw41_crlf.txt.gz", "spp", None, 11307),
        ("odd/f5_l-d_kp_15_375.txt.gz", "knapsack", None, 481.0694),
        ("cover/scp41.txt.gz", None, None, 429),
        ("csp/csp50.txt.gz", None, 27, 3139),
        ("mdvsp/n50m2s0.inp.gz", None, None, 214727),
        ("dimacs/transport_40x30.min.gz", None, None, 42667),
        ("mcf/grid1.txt.gz", None, None, 827319),
        ("binpack/N1C1W1_A.txt.gz", None, None, 25),
    ],
)
def test_a_small_file_has_its_published_optimum(data, name, format, crews, optimum):
    result = scf.solve(scf.read(data / name, format, crews=crews), time_limit=10)
    assert result.objective == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("name", ["biosppnw41", "scp41_coursera", "csp50_other_problem"])
@pytest.mark.parametrize("format", [None, "rail", "scp", "spp", "csp"])
def test_a_lookalike_is_refused_with_the_place(data, name, format):
    with pytest.raises(scf.InputError, match=r"line \d+"):
        scf.read(data / "odd" / f"{name}.txt.gz", format, crews=27 if format == "csp" else None)


@pytest.mark.parametrize("name", ["scp41", "scpe1", "scpcyc06", "scpclr10"])
def test_a_row_wise_file_is_not_read_by_column(data, name):
    with pytest.raises(scf.InputError, match="its layout fits scp"):
        scf.read(data / "cover" / f"{name}.txt.gz", "rail")
