"""Unpacks a commit, and has its own code write a home and list its public names."""

import argparse
import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

HERE = Path(__file__).parent
ROOT = HERE.parent.parent


def unpack(commit: str, folder: Path) -> None:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder)


def pack(home: Path, archive: Path) -> None:
    def without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
        member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
        return member

    with tarfile.open(archive, "w:xz") as files:
        files.add(home, "home", filter=without_owner)


def record(commit: str) -> None:
    target = ROOT / "tests" / "promises" / "releases" / commit
    target.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory() as scratch:
        code, home = Path(scratch, "code"), Path(scratch, "home")
        unpack(commit, code)
        home.mkdir()
        command = [sys.executable, str(HERE / "in_release.py"), str(code), str(target)]
        subprocess.run(command, cwd=home, env=os.environ | {"PYTHONPATH": str(code)}, check=True)
        if naming := [path for path in home.rglob("*") if path.is_file() and scratch.encode() in path.read_bytes()]:
            sys.exit(f"{naming[0].relative_to(home)} holds a path of this machine, so the home was not packed.")
        pack(home, target / "home.tar.xz")


parser = argparse.ArgumentParser(prog="python -m tools.release", description=__doc__)
parser.add_argument("commit")
record(parser.parse_args().commit)
