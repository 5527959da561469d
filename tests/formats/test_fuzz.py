"""A damaged file gives an InputError that names it, or a valid instance. SCFSOLVER_FUZZ sets the rounds."""

import gzip
import os
import random
import re
import struct
import zlib
from pathlib import Path

import pytest

import scfsolver as scf
from scfsolver._check import _check_claims
from support.sample_files import SAMPLES

ROUNDS = int(os.environ.get("SCFSOLVER_FUZZ", "150"))
STORED = Path(__file__).with_name("stored")
WORDS = b'0 1 2 -1 -0 .5 7 1e15 -1e15 1e999 1e-320 99999999999 nan NaN e - . a n p c null true [] {} "" [[1]]'.split()


def mutated(content, chance):
    for _ in range(chance.choice([1, 1, 2, 4])):
        words = [word.span() for word in re.finditer(rb'"\w*"|\[[^][]*\]|[-\w.]+', content)] or [(0, 0)]
        at, (begin, end) = chance.randrange(len(content) + 1), chance.choice(words)
        content = chance.choices(
            [
                content[:begin] + chance.choice(WORDS) + content[end:],
                content[:begin] + content[slice(*chance.choice(words))] + content[end:],
                content[:begin] + content[end:],
                content[:end] + b" " + content[begin:],
                content[:at] + chance.randbytes(1) + content[at + 1 :],
                content[:at],
            ],
            weights=[5, 3, 1, 1, 2, 1],
        )[0]
    return content


def resealed(content):
    """Repair a binary file's size and checksum, so that the damage reaches the code behind them."""
    return content[:12] + struct.pack("<I8sQ", zlib.crc32(content[32:]), content[16:24], len(content)) + content[32:]


def is_refused(path, content, format=None, crews=None):
    path.write_bytes(content)
    try:
        instance = scf.read(path, format, crews=crews)
    except scf.InputError as error:
        return str(error).startswith(str(path)) or pytest.fail(f"the file is not named: {error}")
    _check_claims(instance, {}, {}, "")  # Go validates it
    return False


@pytest.mark.parametrize("name", SAMPLES)
def test_text(name, tmp_path):
    sample, chance, refused = SAMPLES[name], random.Random(name), 0
    for index in range(ROUNDS):
        content = mutated(sample.text.encode(), chance)
        if index % 10 == 0:
            content = mutated(gzip.compress(content, mtime=0), chance)
        refused += is_refused(tmp_path / "damaged", content, chance.choice([sample.format, None]), sample.crews)
    assert 0 < refused < ROUNDS


@pytest.mark.parametrize("name", sorted(path.name for path in STORED.iterdir() if "result" not in path.name))
def test_stored(name, tmp_path):
    original, chance, refused = (STORED / name).read_bytes(), random.Random(name), 0
    for _ in range(2 * ROUNDS):
        content = mutated(original, chance)
        refused += is_refused(tmp_path / "damaged", resealed(content) if name.endswith(".scf") else content)
    assert 0 < refused < 2 * ROUNDS
