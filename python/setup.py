"""Builds the jars with Maven, and puts them into the wheel or the source distribution."""

import shutil
import subprocess
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

CHECKOUT = Path(__file__).resolve().parent.parent
JARS = {
    "descent_2.13.jar": ([], "target"),
    "descent_2.12.jar": (["-Pspark-3.5"], "target/spark-3.5"),
}


def bundle(package: Path) -> None:
    """Adds the jars, the launcher's settings and the sample data to a copy of the package."""
    if (CHECKOUT / "python/setup.py").resolve() != Path(__file__).resolve():
        return  # A source distribution has them already.
    maven = shutil.which("mvn")
    if maven is None:
        raise SystemExit("Building Descent needs Maven and a JDK. A wheel needs neither.")
    folder = package / "bundle"
    for name in ("conf", "data"):
        shutil.copytree(CHECKOUT / name, folder / name, dirs_exist_ok=True)
    shutil.copy(CHECKOUT / "LICENSE", folder)
    for jar, (profile, target) in JARS.items():
        command = [maven, "-B", "-q", "package", "-Dmaven.test.skip", "-Dmdep.skip", *profile]
        subprocess.run(command, cwd=CHECKOUT, check=True)
        shutil.copy(CHECKOUT / target / "descent.jar", folder / jar)


class BuildWithJars(build_py):
    def run(self) -> None:
        super().run()
        bundle(Path(self.build_lib, "descent"))


class SourceWithJars(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        bundle(Path(base_dir, "src", "descent"))


setup(cmdclass={"build_py": BuildWithJars, "sdist": SourceWithJars})
