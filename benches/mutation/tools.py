"""Runs the outside programs, and knows where the repository is."""

import resource
import subprocess
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]


class Broken(Exception):
    """The measurement itself cannot go on."""


def attempt(folder: Path, *command: str | Path, seconds: int = 600) -> tuple[int, str]:
    """The exit status and all output of a program that may take so much processor time."""
    try:
        process = subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
        )
    except OSError as error:
        raise Broken(f"cannot run {command[0]}: {error}") from error
    resource.prlimit(process.pid, resource.RLIMIT_CPU, (seconds, seconds))
    output = process.communicate()[0]
    return process.returncode, output


def run(folder: Path, *command: str | Path) -> str:
    status, output = attempt(folder, *command)
    if status != 0:
        raise Broken(f"{' '.join(map(str, command))} failed in {folder}:\n{output[-3000:]}")
    return output


def processor_seconds() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)
