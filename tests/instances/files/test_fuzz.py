"""Damaged files load or get our own error. AMBS_EXAMPLES sets how many of each kind are tried."""

import io
import os
import random
import re
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest
import scipy.io

import ambs

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")

COUNT = int(os.environ.get("AMBS_EXAMPLES", 300))
PIECES = [
    *(bytes([sign]) for sign in b"\n\r\t ,;|\"'.-+e0139=\0\xff\xe9"),
    *(text.encode() for text in ("inf", "nan", "1e999", "9" * 30, "9" * 5000, "²", "٣", "\u2028")),
    *(b"\xff\xfe", b"sep=;\n", b"N = ", b"cost", b"3\n", b"0\n", b"# ", b"Total", b"$", b"1:20"),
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
    "spaces": b"# i j k cost\n4\n1 1 1 5\n1 2 2 7\n2 3 3 4\n1 4 1 9\n",
    "R": b'"a" "b" "c" "x"\n"1" "p" "q" "r" $1\n"2" "p" "s" "r" $2\n"3" "Total" "" "" $3\n',
    "npz": written(lambda stream: np.savez(stream, costs=np.ones((2, 1, 2)))),
    "mat": written(lambda stream: scipy.io.savemat(stream, {"costs": np.ones((2, 1, 2))})),
    "teams": b",a,b,c\na,,1,2\nb,1,-,3\nc,2,3,0\n",
    "pairs": b"from,to,cost\na,x,1\na,y,2.5\nb,x,3\n",
    "npy": written(lambda stream: np.save(stream, np.ones((2, 1, 2)))),
    "xlsx": written(
        lambda stream: pd.DataFrame([["a", "b", "c", 1]], None, [*"ijkx"]).to_excel(stream)
    ),
}
OPTIONS = {"teams": {"size": 2}, "pairs": {"file_format": "pairs"}}


def damaged(content, seed):
    chance = random.Random(seed)
    for _ in range(chance.randint(0, 4)):
        start = chance.randint(0, len(content))
        end = start + chance.choice([0, 0, 1, 1, 3, 12, len(content)])
        piece = chance.choice([b"", chance.choice(PIECES), chance.randbytes(min(end - start, 3))])
        content = content[:start] + piece + content[end:]
    return content


def outcomes(path, source, content, **options):
    for seed in range(COUNT):
        path.write_bytes(damaged(content, seed))
        try:
            problem = ambs.load(source, **options)
        except ambs.InputError as error:
            assert str(error).startswith(str(source)), seed
            yield "refused"
        else:
            assert not np.isnan(problem.costs.astype(float)).any(), seed
            yield "loaded"


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_damaged_file(tmp_path, kind):
    path = tmp_path / "costs"
    assert set(outcomes(path, path, SAMPLES[kind], **OPTIONS.get(kind, {}))) == {
        "loaded",
        "refused",
    }


def test_a_damaged_pairwise_table(tmp_path, examples):
    folder = shutil.copytree(examples / "pairwise", tmp_path / "pairs")
    path = folder / "ac.csv"
    assert set(outcomes(path, folder, path.read_bytes())) == {"loaded", "refused"}


def test_a_damaged_part_of_a_workbook():
    with zipfile.ZipFile(io.BytesIO(SAMPLES["xlsx"])) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = parts.pop("xl/worksheets/sheet1.xml").decode()
    values = list(re.finditer(r'(?<=<v>)[^<]*|(?<=<t>)[^<]*|(?<= [rts]=")[^"]*', sheet))
    pieces = [
        "",
        "0",
        "-1",
        "1e999",
        "nan",
        "XFD1048576",
        "A1",
        "e",
        "b",
        "d",
        "s",
        "Total",
        "9" * 400,
    ]
    seen = set()
    for seed in range(COUNT // 3):
        chance = random.Random(seed)
        found = chance.choice(values)
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
            edited = sheet[: found.start()] + chance.choice(pieces) + sheet[found.end() :]
            for name, part in {**parts, "xl/worksheets/sheet1.xml": edited}.items():
                archive.writestr(name, part)
        try:
            seen.add(type(ambs.load(io.BytesIO(stream.getvalue())).shape))
        except ambs.InputError as error:
            seen.add(type(error))
    assert seen == {tuple, ambs.InputError}
