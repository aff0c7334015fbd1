"""Writes LICENSE-THIRD-PARTY, with the licence files of every crate that is built into the binary on this platform."""

import json
import re
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
NOTICES = ROOT / "LICENSE-THIRD-PARTY"
LICENCE_FILE = re.compile(r"(licen[cs]e|copying|copyright|notice|unlicense)(?!.*\.rs$)", re.IGNORECASE)
RULE = "=" * 80


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked"], cwd=ROOT, encoding="utf-8")


def crates() -> list[Any]:
    """`cargo metadata` also lists crates that no feature of ours needs, and `cargo tree` has no details."""
    tree = cargo("tree", "--edges", "normal,no-proc-macro", "--prefix", "none", "--format", "{p}")
    built = {tuple(line.split()[:2]) for line in tree.splitlines()}
    packages = json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", "host-tuple"))["packages"]
    return [it for it in packages if it["source"] and (it["name"], f"v{it['version']}") in built]


def texts(crate: Any) -> list[str]:
    """A crate with C code in it keeps that code's licence in a folder further down."""
    folder = Path(crate["manifest_path"]).parent
    files = sorted(path for path in folder.rglob("*") if LICENCE_FILE.match(path.name) and path.is_file())
    found = [path.read_text(encoding="utf-8", errors="replace").strip() for path in files]
    authors = ", ".join(crate["authors"]) or "its contributors"
    return found or [f"The crate has no licence file. It is by {authors}, and its source is at {crate['repository']}."]


def write() -> None:
    users: dict[str, list[str]] = {}
    for crate in crates():
        for text in dict.fromkeys(texts(crate)):
            users.setdefault(text, []).append(f"{crate['name']} {crate['version']} ({crate['license']})")
    parts = [
        "ghes-scim contains the crates below, each with its notices. It also contains Rust's standard library\n"
        "(MIT OR Apache-2.0), and SQLite, which is in the public domain. Only in the container image, it also\n"
        "contains the GNU C Library (LGPL-2.1-or-later), whose source is at https://www.gnu.org/software/libc/.",
        *("\n".join([RULE, *names, RULE, "", text]) for text, names in users.items()),
    ]
    NOTICES.write_text("\n\n".join(parts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    write()
