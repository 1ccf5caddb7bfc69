"""Builds and runs favest's programs, takes turns, and prints tables."""

import json
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from peers import Result

HERE = Path(__file__).resolve().parent


@dataclass(frozen=True)
class Settings:
    """The options of benches/run that every group of rows shares."""

    threads: int
    rounds: int
    profile: str

    def benchmark(self, name: str) -> str:
        return built(self.profile, "--bench", name)

    def command(self) -> str:
        return built(self.profile, "--bin", "favest")


def output(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(
        words, cwd=HERE.parent, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def figures(*command: object) -> Result:
    """The line of JSON that a program prints, without its nulls."""
    line = next(line for line in output(*command).splitlines() if line.startswith("{"))
    return {key: value for key, value in json.loads(line).items() if value is not None}


@cache
def built(profile: str, kind: str, name: str) -> str:
    options = ["--workspace", "--profile", profile, "--message-format=json-render-diagnostics"]
    messages = map(json.loads, output("cargo", "build", *options, kind, name).splitlines())
    programs = (m for m in messages if m.get("executable") and m["target"]["name"] == name)
    return str(next(programs)["executable"])


def in_turns(runs: list[Callable[[], Result]], rounds: int) -> list[Result]:
    """The least of each time, and the greatest memory. Turns spread a machine's noise over all."""
    turns = [[run() for run in runs] for _ in range(rounds)]
    return [
        {key: (max if key == "peak_mb" else min)(r[key] for r in results) for key in results[0]}
        for results in zip(*turns, strict=True)
    ]


def check_agreement(distances: list[float], tolerance: float) -> None:
    """Stops the run if a distance is too large or NaN, since a wrong answer has no speed."""
    if not all(distance < tolerance for distance in distances):
        sys.exit(f"favest and ducc0 disagree: distances {distances}, allowed {tolerance}")


def row(*cells: object) -> str:
    return "| " + " | ".join(str(cell) for cell in cells) + " |"


def table(heads: list[str], rows: list[str]) -> None:
    print(row(*heads), row(*["---"] * len(heads)), *rows, "", sep="\n", flush=True)


def milliseconds(result: Result, keys: list[str]) -> str:
    return " / ".join(f"{float(f'{1e3 * result[key]:.3g}'):g}" for key in keys)


def ratios(keys: list[str], ours: Result, *others: Result) -> str:
    return " / ".join(f"{ours[key] / min(other[key] for other in others):.2f}" for key in keys)
