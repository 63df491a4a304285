"""The command, on files, folders and archives, as a referee would run it."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import zipfile
from concurrent import futures

import pytest
from mpmath import exp, pi

from certify.check import Limits, collect, main
from certify.check.workers import in_order, spread

EQUATIONS = """\ufeffname = "mine"
[equations]  # typed by the referee\r
x = "x - y - x*(x**2 + y**2)"
"y" = '''x + y
   − y*(x^2 + y^2)'''
z = 'a*(z - z^3)'
[parameters]
a = 0.5
[search]
start = [
  1, 2, 3]
"""


@pytest.fixture
def folder(make, tmp_path, monkeypatch):
    """`certificates`, with three orbits of one system and their SHA256SUMS."""
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "certificates"
    folder.mkdir()
    for name, z in zip("abc", (-1, 0, 1), strict=True):
        document = make.circle({"z": "(z - z^3)/2"}, [z], [exp(-2 * pi if z else pi)], digits=18)
        document["system"]["name"] = "Hopf–σ"
        (folder / f"{name}.json").write_text(json.dumps(document))
    write_sums(folder)
    return folder


def write_sums(folder):
    lines = [
        f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}\r\n" for path in folder.glob("*.json")
    ]
    (folder / "SHA256SUMS").write_bytes("".join(lines).encode())


@pytest.fixture
def check(capsys):
    def run(*words):
        code = main(["--jobs", "1", *map(str, words)])
        return code, "".join(capsys.readouterr())

    return run


def falsify(path):
    document = json.loads(path.read_text())
    document["claims"]["period"] = ["6.3", "6.4"]
    path.write_text(json.dumps(document))


def test_the_report(folder, check):
    for litter in (".DS_Store", "._a.json", "__MACOSX/a.json", "x.schema.json", "runs.jsonl"):
        (folder / litter).parent.mkdir(exist_ok=True)
        (folder / litter).write_bytes(b"\0")
    code, out = check()
    assert code == 0
    assert out.count("z' = (z - z^3)/2") == out.count("There is exactly one periodic orbit") == 1
    assert "3 certificates verified: 3 provably distinct orbits." in out
    assert check("--theorems")[1].count("There is exactly one periodic orbit") == 3


def test_each_file_gets_its_verdict_and_malformed_outranks(folder, capsys):
    falsify(folder / "b.json")
    write_sums(folder)
    assert main(["-j", "1"]) == 1
    (folder / "a.json").write_text("{")
    capsys.readouterr()
    assert main(["certificates", "--json", "absent.json", "-j", "1"]) == 2
    verdicts = [json.loads(line)["verdict"] for line in capsys.readouterr().out.splitlines()]
    assert verdicts == ["malformed", "not-verified", "verified", "malformed"]


def test_nothing_to_check(tmp_path, check):
    code, out = check(tmp_path)
    assert code == 2
    assert "no certificate" in out


@pytest.mark.parametrize("zipped", [False, True])
def test_checksums_are_reported_apart_from_the_mathematics(folder, check, zipped):
    (folder / "a.json").rename(folder / "d.json")
    (folder / "b.json").write_text((folder / "b.json").read_text() + "\n")
    code, out = check(shutil.make_archive("all", "zip", ".", "certificates") if zipped else folder)
    assert code == 1
    assert "3 verified, 0 not verified" in out
    assert all(note in out for note in ("a.json: missing", "b.json: changed", "d.json: added"))
    assert "c.json: changed" not in out


@pytest.mark.skipif(os.name != "posix", reason="needs links, pipes and free file names")
def test_odd_entries_in_a_folder(folder, check):
    (folder / "SHA256SUMS").unlink()
    (folder / "loop").symlink_to(folder)
    (folder / "dangling.json").symlink_to("nowhere")
    os.mkfifo(folder / "pipe.json")
    (folder / "\x1b[2J\n.json").write_text("")
    code, out = check()
    assert code == 2
    assert "3 verified, 0 not verified, 3 malformed" in out
    assert "\x1b" not in out


@pytest.mark.filterwarnings("ignore:Duplicate name")
@pytest.mark.parametrize(
    ("names", "limits", "problem"),
    [
        (["a.json", "./a.json"], {}, "two files"),
        (["inner.zip"], {}, "within an archive"),
        (["a.json"], {"file_bytes": 99}, "file_bytes"),
        (["a.json", "b.json"], {"archive_files": 1}, "archive_files"),
        (["a.json", "b.json"], {"archive_bytes": 1999}, "archive_bytes"),
    ],
)
def test_a_bad_archive(tmp_path, names, limits, problem):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, " " * 1000)
    assert problem in next(collect([tmp_path / "a.zip"], Limits(**limits))).problem


def test_a_truncated_archive(folder, check):
    archive = folder.with_name(os.path.basename(shutil.make_archive("all", "zip", folder)))
    archive.write_bytes(archive.read_bytes()[:-30])
    code, out = check(archive)
    assert code == 2
    assert "zip archive" in out


def test_system_and_expect(folder, check, tmp_path):
    (tmp_path / "mine.toml").write_text(EQUATIONS, "utf-8")
    shutil.copy(folder / "a.json", folder / "copy.json")
    write_sums(folder)
    assert check("--system", "mine.toml", "--expect", 3)[0] == 0
    assert check("--system", folder / "a.json", "--expect", 4)[0] == 1
    (tmp_path / "mine.toml").write_text(EQUATIONS.replace("0.5", "0.50000000000000000001"), "utf-8")
    code, out = check(folder / "a.json", "--system", "mine.toml")
    assert code == 1
    assert "not recognised as those of --system" in out


@pytest.mark.parametrize(
    "text", ["", "[equation]\nx = 'y'", "[equations]\nx = [1]", "[equations]\nx = 'q'\ny = 1"]
)
def test_a_bad_system_file(folder, check, tmp_path, text):
    (tmp_path / "mine.toml").write_text(text)
    code, out = check("--system", "mine.toml")
    assert code == 2
    assert out.startswith("error: --system mine.toml")


def test_every_built_in_system_file_is_read(root):
    from certify.check.expected import read_expected

    keys = [read_expected(str(path), Limits()).key for path in (root / "certify/system").rglob("*.toml")]
    assert len(set(keys)) == len(keys) >= 8


def test_different_systems_are_not_added_up(folder, check, make):
    (folder / "d.json").write_text(json.dumps(make.circle(digits=18)))
    write_sums(folder)
    code, out = check("--expect", 4)
    assert code == 1
    assert out.count("as read:") == 2


def test_a_sample_says_so_and_can_be_repeated(folder, check):
    outputs = [check("--sample", 1, "--seed", seed)[1] for seed in (1, 2, 3, 4, 5, 1)]
    assert outputs[0] == outputs[-1]
    assert all("sample of 1 of 3 files" in out and "1 verified" in out for out in outputs)
    assert len({out.split(".json")[0] for out in outputs}) > 1


def test_a_limit_from_the_command_line(folder, check):
    assert check("--limit", "dimension=2")[0] == 2
    with pytest.raises(SystemExit, match="2"):
        check("--limit", "colour=2")


def backwards(function, tasks):
    return map(function, reversed(list(tasks)))


def test_a_mapper_may_answer_in_any_order(folder, check, capsys):
    assert main([], backwards) == 0
    assert capsys.readouterr().out == check()[1]
    assert list(in_order(backwards, abs, [-1, -2, -3])) == [1, 2, 3]


@pytest.mark.parametrize("failing", ["__init__", "submit"])
def test_one_process_takes_over(monkeypatch, capsys, failing):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(futures.ProcessPoolExecutor, failing, refuse)
    assert list(spread(abs, range(-40, 0), 2)) == list(range(40, 0, -1))
    assert "one process" in capsys.readouterr().err


@pytest.fixture(params=["this", "oldest"])
def python(request):
    if request.param == "this":
        return sys.executable
    return os.environ.get("OLDEST_PYTHON") or pytest.skip("OLDEST_PYTHON does not name a Python 3.9")


def test_workers_can_be_left_while_large_tasks_wait(root, python):
    script = "from certify.check.workers import spread\n"
    script += "results = spread(len, [bytes(10**7)] * 16, 2); print(next(results)); results.close()"
    done = subprocess.run([python, "-S", "-c", script], cwd=root, capture_output=True, timeout=120)
    assert (done.returncode, done.stdout.strip(), done.stderr) == (0, b"10000000", b"")


def test_as_a_zip_application_on_a_bare_python(root, folder, tmp_path, python):
    with zipfile.ZipFile(tmp_path / "check.pyz", "w") as archive:
        archive.writestr(
            "__main__.py", "import sys, other\nif __name__ == '__main__': sys.exit(other.main())"
        )
        for path in (root / "certify/check").glob("*.py"):
            archive.write(path, f"other/{path.name}")
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252", "PYTHONPATH": ""}
    command = [python, "-S", tmp_path / "check.pyz", "--jobs", "2", "--expect", "3"]
    done = subprocess.run(command, cwd=root, env=environment, capture_output=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, b"")
    assert "Hopf–\\u03c3" in done.stdout.decode("cp1252")
