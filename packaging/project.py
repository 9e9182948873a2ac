"""What the packages say of numpic, and the platforms that they are built for."""

import subprocess
import tomllib
from dataclasses import dataclass
from pathlib import Path
from shutil import which

ROOT = Path(__file__).resolve().parent.parent
_MANIFEST = tomllib.loads((ROOT / "Cargo.toml").read_text(encoding="utf-8"))
VERSION: str = _MANIFEST["workspace"]["package"]["version"]
DESCRIPTION: str = _MANIFEST["package"]["description"]
KEYWORDS: list[str] = _MANIFEST["package"]["keywords"]
README = (ROOT / "packaging" / "README-package.md").read_text(encoding="utf-8")

# The bytes of the files of a package, by their paths in it.
Files = dict[str, bytes]


@dataclass(frozen=True)
class Platform:
    # Node's `process.platform` and `process.arch`.
    os: str
    cpu: str
    # The platform tags of its wheel, with dots between them.
    wheel: str

    @property
    def program(self) -> str:
        return "numpic.exe" if self.os == "win32" else "numpic"


def _static(machine: str) -> str:
    return ".".join(f"{tag}_{machine}" for tag in ["manylinux2014", "manylinux_2_17", "musllinux_1_1"])


# By Rust's name for each.
RELEASED = {
    "x86_64-unknown-linux-musl": Platform("linux", "x64", _static("x86_64")),
    "aarch64-unknown-linux-musl": Platform("linux", "arm64", _static("aarch64")),
    "x86_64-apple-darwin": Platform("darwin", "x64", "macosx_11_0_x86_64"),
    "aarch64-apple-darwin": Platform("darwin", "arm64", "macosx_11_0_arm64"),
    "x86_64-pc-windows-msvc": Platform("win32", "x64", "win_amd64"),
}
# The others need the glibc of the machine that builds them, or a later one.
PLATFORMS = RELEASED | {
    "x86_64-unknown-linux-gnu": Platform("linux", "x64", "linux_x86_64"),
    "aarch64-unknown-linux-gnu": Platform("linux", "arm64", "linux_aarch64"),
}


def run(program: str, *arguments: str | Path, folder: Path = ROOT) -> str:
    """The output of a command, which has to succeed."""
    path = which(program)
    if path is None:
        raise SystemExit(f"{program} is not on PATH")
    ran = subprocess.run([path, *arguments], cwd=folder, stdout=subprocess.PIPE, encoding="utf-8", check=False)
    if ran.returncode != 0:
        raise SystemExit(f"{ran.stdout}{program} {arguments[0]} has failed with status {ran.returncode}")
    return ran.stdout


def host() -> str:
    return run("rustc", "--print", "host-tuple").strip()
