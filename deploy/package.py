"""Builds this platform's wheel, and packs its binary as an archive and for npm too.

It needs Rust, npm, Python 3.11 or later, and `pip install -r deploy/requirements.txt`.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

import notices

ROOT = notices.ROOT
CRATE = tomllib.loads((ROOT / "Cargo.toml").read_text(encoding="utf-8"))["package"]
VERSION: str = CRATE["version"]
LICENCES = [ROOT / "LICENSE", notices.NOTICES]
# Each Rust target, with the names that Node has for its system and its processor.
PLATFORMS = {
    "x86_64-unknown-linux-gnu": ("linux", "x64"),
    "aarch64-unknown-linux-gnu": ("linux", "arm64"),
    "x86_64-apple-darwin": ("darwin", "x64"),
    "aarch64-apple-darwin": ("darwin", "arm64"),
    "x86_64-pc-windows-msvc": ("win32", "x64"),
}


def build_binary(system: str, profile: str, dist: Path, scratch: Path) -> Path:
    """Puts the wheel in `dist`, and returns a copy of its binary."""
    # Zig links against an old glibc, so that the binary runs on every distribution that has one.
    portable = ["--zig", "--compatibility", "manylinux_2_17"] if system == "linux" else []
    command = [sys.executable, "-m", "maturin", "build", "--profile", profile, "--strip", "--out", str(scratch)]
    # Maturin runs Zig through a Python, which has to be this one.
    environment = {**os.environ, "CARGO_ZIGBUILD_PYTHON_PATH": sys.executable}
    subprocess.run([*command, *portable], cwd=ROOT, env=environment, check=True)
    (wheel,) = scratch.glob("*.whl")
    with zipfile.ZipFile(shutil.copy(wheel, dist)) as files:
        (name,) = (it for it in files.namelist() if ".data/scripts/" in it)
        binary = Path(files.extract(name, scratch))
    binary.chmod(0o755)
    return binary


def folder_of(files: list[Path], folder: Path) -> Path:
    folder.mkdir()
    for file in files:
        shutil.copy(file, folder)
    return folder


def pack_archive(binary: Path, target: str, dist: Path, scratch: Path) -> None:
    folder = folder_of([binary, ROOT / "README.md", ROOT / "CHANGELOG.md", *LICENCES], scratch / "archive")
    name = str(dist / f"ghes-scim-v{VERSION}-{target}")
    if binary.suffix == ".exe":
        shutil.make_archive(name, "zip", folder)
    else:
        subprocess.run(["tar", "-czf", f"{name}.tar.gz", *sorted(os.listdir(folder))], cwd=folder, check=True)


def pack_for_npm(folder: Path, manifest: dict[str, object], dist: Path) -> None:
    shared = {key: CRATE[key] for key in ("version", "description", "license")}
    if repository := os.environ.get("GITHUB_REPOSITORY"):
        # npm accepts a trusted publisher's package only if it names that repository.
        shared["repository"] = {"type": "git", "url": f"git+{os.environ['GITHUB_SERVER_URL']}/{repository}.git"}
    (folder / "package.json").write_text(json.dumps(shared | manifest, indent=2) + "\n", encoding="utf-8")
    npm = shutil.which("npm") or "npm"
    subprocess.run([npm, "pack", "--loglevel=warn", "--pack-destination", str(dist)], cwd=folder, check=True)


def pack_platform(binary: Path, system: str, processor: str, dist: Path, scratch: Path) -> None:
    manifest: dict[str, object] = {
        "name": f"@ghes-scim/{system}-{processor}",
        "description": f"The binary of ghes-scim for {system} on {processor}",
        "os": [system],
        "cpu": [processor],
        **({"libc": ["glibc"]} if system == "linux" else {}),
        # Yarn would otherwise keep it in a zip file, where it cannot be run.
        "preferUnplugged": True,
    }
    pack_for_npm(folder_of([binary, *LICENCES], scratch / "platform"), manifest, dist)


def pack_main(dist: Path, scratch: Path) -> None:
    """It names only the platforms that `dist` has, because `npm ci` fails on one that was never published."""
    folder = Path(shutil.copytree(ROOT / "packages/node", scratch / "main"))
    shutil.copy(ROOT / "LICENSE", folder)
    names = [f"{system}-{processor}" for system, processor in PLATFORMS.values()]
    built = {f"@ghes-scim/{name}": VERSION for name in names if (dist / f"ghes-scim-{name}-{VERSION}.tgz").exists()}
    if not built:
        sys.exit(f"{dist} has no npm package with a binary of version {VERSION}.")
    manifest = json.loads((folder / "package.json").read_text(encoding="utf-8"))
    pack_for_npm(folder, manifest | {"keywords": CRATE["keywords"], "optionalDependencies": built}, dist)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dist", type=Path, help="the folder for the files")
    parser.add_argument("--profile", default="release", help="the Cargo profile; the default is release")
    parser.add_argument("--collect", action="store_true", help="only pack the main npm package again")
    arguments = parser.parse_args()
    dist = arguments.dist.resolve()
    dist.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if not arguments.collect:
            target = subprocess.check_output(["rustc", "--print", "host-tuple"], text=True).strip()
            if target not in PLATFORMS:
                sys.exit(f"There are no packages for {target}. `pip install .` and `cargo install` work there.")
            system, processor = PLATFORMS[target]
            notices.write()
            binary = build_binary(system, arguments.profile, dist, scratch)
            pack_archive(binary, target, dist, scratch)
            pack_platform(binary, system, processor, dist, scratch)
        pack_main(dist, scratch)


if __name__ == "__main__":
    main()
