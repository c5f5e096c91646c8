"""Damaged files load or get our own error. AMBS_EXAMPLES sets how many of each kind are tried."""

import io
import os
import random
import shutil

import numpy as np
import pandas as pd
import pytest

import ambs

COUNT = int(os.environ.get("AMBS_EXAMPLES", 300))
PIECES = [
    *(bytes([sign]) for sign in b"\n\r\t ,;|\"'.-+e0139=\0\xff\xe9"),
    *(text.encode() for text in ("inf", "nan", "1e999", "9" * 30, "9" * 5000, "²", "٣", "\u2028")),
    *(b"\xff\xfe", b"sep=;\n", b"N = ", b"cost", b"3\n", b"0\n"),
]


def written(save):
    stream = io.BytesIO()
    save(stream)
    return stream.getvalue()


SAMPLES = {
    "plain": b"2\n1 2 3 4\n5 6 7.5 8\n",
    "grundel": b"3\n1 2 2\n1\n2\n3\n4\n",
    "crama_spieksma": b"3\n2\n" + b"1 2\n3 4\n" * 3,
    "aap": b"N = 2   PROBLEM = 1\n====\n1\n2\n3\n4\n5\n6\n7\n8\n",
    "csv": b"Plan\ncrew,van,day,cost\na,007,Mon,1.5\nb,7,Tue,2\n",
    "indices": b"0;0;0;1,5\n1;1;1;2\n",
    "npy": written(lambda stream: np.save(stream, np.ones((2, 1, 2)))),
    "xlsx": written(
        lambda stream: pd.DataFrame([["a", "b", "c", 1]], None, [*"ijkx"]).to_excel(stream)
    ),
}


def damaged(content, seed):
    chance = random.Random(seed)
    for _ in range(chance.randint(0, 4)):
        start = chance.randint(0, len(content))
        end = start + chance.choice([0, 0, 1, 1, 3, 12, len(content)])
        content = content[:start] + chance.choice([b"", chance.choice(PIECES)]) + content[end:]
    return content


def outcomes(path, source, content):
    for seed in range(COUNT):
        path.write_bytes(damaged(content, seed))
        try:
            problem = ambs.load(source)
        except ambs.InputError as error:
            assert str(error).startswith(str(source)), seed
            yield "refused"
        else:
            assert not np.isnan(problem.costs.astype(float)).any(), seed
            yield "loaded"


@pytest.mark.filterwarnings("ignore:line .* count as different items")
@pytest.mark.parametrize("kind", SAMPLES)
def test_a_damaged_file(tmp_path, kind):
    path = tmp_path / "costs"
    assert set(outcomes(path, path, SAMPLES[kind])) == {"loaded", "refused"}


def test_a_damaged_pairwise_table(tmp_path, examples):
    folder = shutil.copytree(examples / "pairwise", tmp_path / "pairs")
    path = folder / "ac.csv"
    assert set(outcomes(path, folder, path.read_bytes())) == {"loaded", "refused"}
