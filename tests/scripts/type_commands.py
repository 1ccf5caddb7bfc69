#!/usr/bin/env python3
"""Types the commands of a page of the manual, as a new user would. Usage: type_commands.py PAGE

Each section's `sh` blocks go to a fresh shell at the top of the checkout, or of a clone if the
section asks for a copy. What they install goes to target/typed, not to the user's own folders.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TYPED = ROOT / "target/typed"
SKIP = "# not run by CI"
COPY = "<!-- CI types this section in a copy of the checkout. -->"
OTHER_LANGUAGES = {"rust", "toml", "python", "text"}
INLINE_COMMAND = re.compile(r"`((?:\w+=\S+ +)*(?:cargo|pip3?|uv|python3?) [^`]+)`")
# What a login has, and what the machine needs to find its tools and reach its registries.
KEPT = re.compile(
    r"HOME|PATH|USER|LANG|TMPDIR|CARGO_HOME|RUSTUP_\w+|PYENV_(ROOT|VERSION)"
    r"|(?i:(https?|all|no)_proxy)|SSL_CERT_(FILE|DIR)|(CURL|REQUESTS)_CA_BUNDLE|GIT_SSL_CAINFO"
    r"|CARGO_(HTTP|NET|REGISTRIES)_\w+"
    r"|PIP_(CERT|CONFIG_FILE|(EXTRA_)?INDEX_URL|TRUSTED_HOST|(DEFAULT_)?TIMEOUT)"
    r"|UV_(DEFAULT_INDEX|INDEX(_URL)?|NATIVE_TLS|HTTP_TIMEOUT)"
)


@dataclass
class Section:
    lines: list[str] = field(default_factory=list)
    in_copy: bool = False

    def script(self) -> str:
        return "\n".join(line for line in self.lines if SKIP not in line).strip()


def read(page: Path) -> list[Section]:
    """The sections that have something to type. Refuses a command that would escape unmarked."""
    sections = [Section()]
    inline: list[str] = []
    language = None
    for line in page.read_text(encoding="utf-8").splitlines():
        if line.lstrip().startswith("```"):
            language = line.strip("` ") if language is None else None
            if language not in {None, "sh", *OTHER_LANGUAGES}:
                sys.exit(f"{page}: a block of commands must start with ```sh, not {line}")
        elif language == "sh":
            sections[-1].lines.append(line)
        elif language is None:
            if line.startswith("#"):
                sections.append(Section())
            sections[-1].in_copy |= line == COPY
            inline += INLINE_COMMAND.findall(line)
    for command in inline:
        if not any(command in line for section in sections for line in section.lines):
            sys.exit(f"{page}: `{command}` is in no sh block, so it is neither typed nor marked")
    return [section for section in sections if section.script()] or sys.exit(f"{page}: no commands")


def type_in(script: str, folder: Path) -> None:
    environment = {name: value for name, value in os.environ.items() if KEPT.fullmatch(name)}
    environment["CARGO_INSTALL_ROOT"] = str(TYPED)
    environment["PATH"] = f"{TYPED / 'bin'}{os.pathsep}{environment['PATH']}"
    start = ""
    if re.search(r"\b(pip|python3?) ", script):
        # Always at one path, since PyO3 is compiled again for each new interpreter.
        venv = TYPED / "venv"
        subprocess.run(["python3", "-m", "venv", "--clear", venv], env=environment, check=True)
        start = f". {shlex.quote(str(venv / 'bin/activate'))}\n"
    shell = ["bash", "--noprofile", "--norc", "-e", "-o", "pipefail", "-c"]
    traced = f"{start}PS4='\n[$SECONDS s] $ '\nset -x\n{script}"
    run = subprocess.run([*shell, traced], cwd=folder, env=environment, stdin=subprocess.DEVNULL)
    if run.returncode:
        sys.exit(f"One of these commands failed:\n{script}")


def main(page: Path) -> None:
    sections = read(page)
    shutil.rmtree(TYPED, ignore_errors=True)
    (TYPED / "bin").mkdir(parents=True)
    # `python/run-checks --tools-only` installs it.
    (TYPED / "bin/uv").symlink_to(ROOT / "target/python/bin/uv")
    for section in sections:
        if section.in_copy:
            with tempfile.TemporaryDirectory() as work:
                clone = Path(work) / "checkout"
                subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
                type_in(section.script(), clone)
        else:
            type_in(section.script(), ROOT)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
