"""Builds the archive, the wheel and the npm packages for one platform."""

import argparse
import hashlib
import json
import os
import shutil
from pathlib import Path

from archives import write_tar, write_zip
from for_npm import write_launcher, write_program
from for_pip import write_wheel
from notices import notices
from project import PLATFORMS, ROOT, VERSION, host, run


def default_target() -> str:
    """On Linux the static one, if Rust and a C compiler for it are installed."""
    static = host().replace("-linux-gnu", "-linux-musl")
    library = Path(run("rustc", "--print", "target-libdir", "--target", static).strip())
    return static if library.is_dir() and shutil.which("musl-gcc") else host()


def compile_for(target: str) -> Path:
    # Without the flag, cargo uses what an earlier build has left.
    flags = [] if target == host() else ["--target", target]
    messages = run("cargo", "build", "--release", "--locked", "--message-format=json-render-diagnostics", *flags)
    return Path(next(filter(None, (json.loads(line).get("executable") for line in messages.splitlines()))))


def write_extension(path: Path, target: str, binary: Path) -> Path:
    folder = ROOT / "editors/vscode"
    platform = PLATFORMS[target]
    os.environ.update(NUMPIC_BINARY=str(binary), NUMPIC_TARGET=target, NUMPIC_PLATFORM=f"{platform.os}-{platform.cpu}")
    if not (folder / "node_modules").is_dir():
        run("npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund", folder=folder)
    run("node", "package.mjs", folder=folder)
    shutil.copyfile(folder / "numpic.vsix", path)
    return path


def write_checksum(path: Path) -> Path:
    own = path.with_name(f"{path.name}.sha256")
    own.write_bytes(f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}\n".encode())
    return own


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--target", choices=PLATFORMS, help="Rust's name for the platform; the default is this one")
    parser.add_argument("--binary", type=Path, help="a program that is built already for that target")
    parser.add_argument("--extension", action="store_true", help="build the VS Code extension too; needs Node")
    parser.add_argument("--tag", help="that of the release, which has to be its version")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="the folder to write to; the default is dist")
    arguments = parser.parse_args()
    if arguments.tag not in (None, f"v{VERSION}"):
        parser.error(f"the tag is {arguments.tag}, and the version in Cargo.toml is {VERSION}")
    if arguments.binary and not (arguments.target and arguments.binary.is_file()):
        parser.error("--binary has to be a file, and needs --target")
    target = arguments.target or default_target()
    if target not in PLATFORMS:
        parser.error(f"there are no packages for {target}; `cargo install --path .` builds the program")

    binary = (arguments.binary or compile_for(target)).resolve()
    platform, program, texts = PLATFORMS[target], binary.read_bytes(), notices(target, [])
    out, stem = arguments.out, f"numpic-v{VERSION}-{target}"
    out.mkdir(parents=True, exist_ok=True)
    files = {platform.program: program, **texts}
    archive = write_tar(out / f"{stem}.tar.gz", files, [platform.program])
    written = [
        archive,
        write_checksum(archive),
        write_wheel(out, platform, program, texts),
        write_program(out, platform, program, texts),
        write_launcher(out),
    ]
    if platform.os == "win32":
        written.append(write_zip(out / f"{stem}.zip", files, [platform.program]))
    if arguments.extension:
        written.append(write_extension(out / f"{stem}.vsix", target, binary))
    print(*written, sep="\n")


if __name__ == "__main__":
    main()
