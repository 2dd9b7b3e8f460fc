"""Gathers the launcher, our packages and their pinned dependencies in dist/server/."""

import hashlib
import re
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import distributions
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROJECT = HERE.parents[1]
LOCK = PROJECT / "requirements.lock"
BUNDLE = HERE.parent / "dist" / "server"

# Wheels that work on every system and every Python that we support, whichever runs this script.
PURE_WHEELS = ("--platform=any", "--implementation=py", "--abi=none", "--python-version=3.11")


def main() -> None:
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))
    packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    copy_packages([PROJECT / package for package in packages], BUNDLE / "packages")
    install(project["project"]["dependencies"], PURE_WHEELS, BUNDLE / "dependencies")
    shutil.copy(HERE / "launch.py", BUNDLE)


def copy_packages(packages: list[Path], target: Path) -> None:
    shutil.rmtree(target, ignore_errors=True)
    for package in packages:
        shutil.copytree(
            package, target / package.name, ignore=shutil.ignore_patterns("__pycache__")
        )


def install(requirements: list[str], wheels: tuple[str, ...], target: Path) -> None:
    """Install the locked versions in `target`, unless it has them from an earlier build."""
    lock = LOCK.read_text(encoding="utf-8")
    wanted = hashlib.sha256(repr((requirements, wheels, lock)).encode()).hexdigest()
    stamp = target / ".stamp"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    shutil.rmtree(target, ignore_errors=True)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    pip += ["--no-compile", "--only-binary=:all:", *wheels]
    pip += [f"--constraint={LOCK}", f"--target={target}", *requirements]
    if subprocess.run(pip, check=False).returncode != 0:
        sys.exit(f"pip, in {sys.executable}, could not fetch the server's dependencies.")
    locked = {_canonical(line.partition("==")[0]) for line in lock.splitlines()}
    installed = {_canonical(each.name) for each in distributions(path=[str(target)])}
    if unpinned := installed - locked:
        sys.exit(f"{LOCK.name} does not pin {', '.join(sorted(unpinned))}.")
    stamp.write_text(wanted)


def _canonical(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


if __name__ == "__main__":
    main()
