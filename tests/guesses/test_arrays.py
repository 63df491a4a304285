import zipfile

import numpy as np
import pytest
from scipy.io import savemat

from certify.errors import InputError
from certify.guesses import read_guesses
from certify.system import load_system

LORENZ = load_system("lorenz")
POINTS = np.array([[-13.76, -19.58, 27], [-12.6, -16.97, 27]])
PERIODS = np.array([1.559, 2.306])
VECTORS = {"T": PERIODS, "z": 27, "y": POINTS[:, 1], "x": POINTS[:, 0]}
WRITERS = {
    "rows.npy": lambda path: np.save(path, np.c_[POINTS, PERIODS]),
    "columns.npy": lambda path: np.save(path, np.c_[POINTS, PERIODS].T),
    "records.npy": lambda path: np.save(path, np.rec.fromarrays([PERIODS, *POINTS.T], names="period,x,y,z")),
    "vectors.npz": lambda path: np.savez(path, **VECTORS),
    "vectors.mat": lambda path: savemat(path, VECTORS),
    "struct.mat": lambda path: savemat(path, {"orbits": VECTORS}),
    "beside.mat": lambda path: savemat(path, {"X0": POINTS.T, "T": PERIODS, "remark": "by hand"}),
    "version4.mat": lambda path: savemat(path, {"A": np.c_[POINTS, PERIODS]}, format="4"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_arrangement_gives_the_same_guesses(tmp_path, name):
    WRITERS[name](tmp_path / name)
    guesses = read_guesses(tmp_path / name, LORENZ).guesses
    assert [[*guess.point, guess.period] for guess in guesses] == np.c_[POINTS, PERIODS].tolist()


def test_one_vector_is_one_point(tmp_path):
    np.save(tmp_path / "u.npy", POINTS[0])
    savemat(tmp_path / "u.mat", {"u0": POINTS[0], "T": 1.559})
    assert [(g.point, g.period) for g in read_guesses(tmp_path / "u.npy", LORENZ).guesses] == [
        ((-13.76, -19.58, 27), None)
    ]
    assert [(g.point, g.period) for g in read_guesses(tmp_path / "u.mat", LORENZ).guesses] == [
        ((-13.76, -19.58, 27), 1.559)
    ]


def test_columns_decides_which_way_a_matrix_lies(tmp_path):
    np.save(tmp_path / "a.npy", np.arange(15).reshape(3, 5))
    turned = read_guesses(tmp_path / "a.npy", LORENZ)
    assert turned.guesses[0].point == (0, 5, 10)
    assert "transposed" in turned.notes[-1]
    assert read_guesses(tmp_path / "a.npy", LORENZ, "-,x,y,z,-").guesses[0].point == (1, 2, 3)


def workbook(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")


def truncated(path):
    np.save(path, POINTS)
    path.write_bytes(path.read_bytes()[:-9])


@pytest.mark.parametrize(
    ("name", "write", "reason"),
    [
        ("pickle.npy", lambda path: np.save(path, np.array([{"x": 1}])), "plain arrays"),
        ("cut.npy", truncated, "damaged"),
        ("complex.npy", lambda path: np.save(path, POINTS * 1j), "not a real"),
        ("cube.npy", lambda path: np.save(path, np.ones((3, 3, 3))), "not a real vector or matrix"),
        ("empty.npy", lambda path: np.save(path, np.ones((0, 3))), "needs one matrix"),
        ("two.mat", lambda path: savemat(path, {"A": POINTS, "B": POINTS}), r"A \(2, 3\), B"),
        ("uneven.npz", lambda path: np.savez(path, x=[1, 2], y=[1, 2, 3], z=[1, 2]), "differ in length"),
        ("hdf5.mat", lambda path: path.write_bytes(b"MATLAB 7.3 MAT-file" + bytes(200)), "-v7"),
        ("book.xlsx", workbook, "save the table as CSV"),
    ],
)
def test_an_unusable_file_is_refused_with_its_cause(tmp_path, name, write, reason):
    write(tmp_path / name)
    with pytest.raises(InputError, match=reason):
        read_guesses(tmp_path / name, LORENZ)
