"""The command `descent`: runs the jar through SparkSubmit, as `jobs/descent` does with Bash."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from descent import _bundle

_SUBMIT = "org.apache.spark.deploy.SparkSubmit"
_CONF = _bundle.ROOT / "conf"
_LOG = f"-Dlog4j2.configurationFile={(_CONF / 'log4j2.properties').as_uri()}"


def main() -> NoReturn:
    """Runs `descent [--master URL] [--conf key=value]... COMMAND [options]`."""
    settings, arguments = _split(sys.argv[1:])
    try:
        if arguments == ["--jar"]:
            print(_bundle.jar(_bundle.scala_version()))
            sys.exit(0)
        command = _command(settings) + arguments
    except RuntimeError as error:
        _fail(1, str(error))
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    # A signal must reach the JVM itself, which saves a checkpoint before it ends.
    os.execv(command[0], command)


def _fail(code: int, message: str) -> NoReturn:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(code)


def _split(arguments: list[str]) -> tuple[dict[str, str], list[str]]:
    """Returns Spark's settings, which come before the command, and the rest."""
    settings = {"spark.master": "local[*]"}
    while arguments and (found := re.fullmatch(r"(?s)(--master|--conf)(?:=(.*))?", arguments[0])):
        words = arguments[1:] if found[2] is None else [found[2], *arguments[1:]]
        if not words or (found[1] == "--conf" and "=" not in words[0]):
            _fail(2, "write --master URL, or --conf key=value.")
        key, value = words[0].split("=", 1) if found[1] == "--conf" else ("spark.master", words[0])
        settings[key], arguments = value, words[1:]
    master = settings["spark.master"]
    if not re.fullmatch(r"local|local(-cluster)?\[.*\]|yarn|.*://.*", master):
        _fail(
            2, f"'{master}' is no --master. Write local[*], yarn, spark://HOST:PORT or k8s://URL."
        )
    return settings, arguments


def _command(given: dict[str, str]) -> list[str]:
    home, scala, java = _bundle.spark_home(), _bundle.scala_version(), _java()
    jar, master = _bundle.jar(scala), given["spark.master"]
    site_has_spark = "SPARK_HOME" in os.environ and os.name != "nt"
    os.environ.update(SPARK_HOME=str(home), SPARK_SCALA_VERSION=scala)
    if master.startswith(("local", "spark://127.0.0.1:")):
        os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
    # Under the C locale that cron gives, Java cannot name a file with an accent.
    if os.environ.get("LC_ALL") in ("C", "POSIX"):
        os.environ["LC_ALL"] = "C.UTF-8"

    extra = [
        f"-Ddescent.terminal={str(sys.stderr.isatty()).lower()}",
        *os.environ.get("DESCENT_JAVA_OPTIONS", "").split(),
        *given.pop("spark.driver.extraJavaOptions", "").split(),
    ]
    submit = ["--name", "Descent", "--class", "dev.descent.cli.Main"]
    for key, value in (_defaults(master) | given).items():
        submit += ["--conf", f"{key}={value}"]
    script = home / "bin" / "spark-submit"
    if site_has_spark and os.access(script, os.X_OK):
        options = " ".join(["--add-modules=jdk.incubator.vector", _LOG, *extra])
        return [str(script), *submit, "--driver-java-options", options, str(jar)]

    path = [str(jar), str(home / "jars" / "*")]
    jvm = [java, f"@{_CONF / 'jvm.options'}", _LOG, "-Xlog:disable", "-XX:-UsePerfData"]
    archive = _class_archive([*jvm, "-cp", os.pathsep.join(path)], jar, home)
    path += filter(None, map(os.environ.get, ("HADOOP_CONF_DIR", "YARN_CONF_DIR")))
    memory = given.get("spark.driver.memory", "").rstrip("bB")
    heap = (
        [f"-Xmx{memory}"] if memory else ["-XX:InitialRAMPercentage=30", "-XX:MaxRAMPercentage=60"]
    )
    jvm += [f"@{_CONF / 'jit.options'}", *heap, *archive, *extra, "-cp", os.pathsep.join(path)]
    return [*jvm, _SUBMIT, *submit, str(jar)]


def _java() -> str:
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=os.path.join(home, "bin") if home else None)
    if java is None:
        raise RuntimeError("Descent needs Java 17 or later, on the PATH or in JAVA_HOME.")
    return java


def _defaults(master: str) -> dict[str, str]:
    if master.startswith("local"):
        return _bundle.settings("local")
    site = _bundle.site_settings()
    return {key: value for key, value in _bundle.settings("cluster").items() if key not in site}


def _class_archive(jvm: list[str], jar: Path, spark: Path) -> list[str]:
    """Returns the option that loads Spark's classes from an archive, which halves a small run.

    The first run makes the archive in the user's cache. The JVM ignores one that does not fit.
    """
    files = [Path(jvm[0]), jar, *spark.glob("jars/spark-core*")]
    stamps = [(str(file.resolve()), file.stat().st_mtime_ns) for file in files]
    with suppress(OSError, RuntimeError):  # Without a cache, runs only start more slowly.
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "descent")
        place, age = (
            hashlib.sha256(repr(each).encode()).hexdigest()[:12] for each in (files, stamps)
        )
        archive = cache / f"classes-{place}-{age}.jsa"
        if not archive.exists():
            cache.mkdir(parents=True, exist_ok=True)
            for stale in cache.glob(f"classes-{place}-*.jsa"):
                stale.unlink()
            _rehearse(jvm, jar, archive)
        return [f"-XX:SharedArchiveFile={archive}"]
    return []


def _rehearse(jvm: list[str], jar: Path, archive: Path) -> None:
    if sys.stderr.isatty():
        print("Preparing Descent, so that later runs start faster.", file=sys.stderr)
    with tempfile.TemporaryDirectory(dir=archive.parent) as folder:
        made = Path(folder, archive.name)
        rehearsal = ["--class", "dev.descent.cli.Rehearsal", str(jar), str(_bundle.ROOT / "data")]
        subprocess.run(
            [
                *jvm,
                f"-XX:ArchiveClassesAtExit={made}",
                _SUBMIT,
                "--master",
                "local[2]",
                *rehearsal,
                str(Path(folder, "out")),
            ],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            env=os.environ | {"SPARK_LOCAL_IP": "127.0.0.1"},
            check=False,
        )
        made.touch()
        made.replace(archive)
