"""Installs the packages in a folder as a user without Rust would, from the files alone, and uses each.

Usage: try_out.py FOLDER
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
import venv
import zipfile
from pathlib import Path

from project import ROOT, VERSION, run

# What the notices can't be without: ICU4X and CLDR, encoding_rs, an MIT crate, and the port of Saxon's regular expressions.
NOTICES = ["UNICODE LICENSE V3", "WHATWG", "Max Brunsfeld", "Mozilla Public License"]


def expect(holds: object, fault: str) -> None:
    if not holds:
        raise SystemExit(f"FAILED: {fault}")


def one(folder: Path, pattern: str) -> Path:
    found = list(folder.glob(pattern))
    expect(len(found) == 1, f"{len(found)} files are named {pattern} in {folder}")
    return found[0]


def leave_rust_out() -> None:
    """A folder that has Rust beside other programs, as /usr/bin may, is replaced by links to the others."""
    folders = []
    for number, folder in enumerate(map(Path, os.get_exec_path())):
        if not any(shutil.which(name, path=folder) for name in ["cargo", "rustc"]):
            folders.append(folder)
        elif sys.platform != "win32":
            folders.append(Path(f"path-{number}").resolve())
            folders[-1].mkdir()
            for program in folder.iterdir():
                if not program.name.startswith(("cargo", "rust")):
                    (folders[-1] / program.name).symlink_to(program)
    os.environ["PATH"] = os.pathsep.join(map(str, folders))
    expect(not shutil.which("cargo") and not shutil.which("rustc"), "Rust is still on PATH")


def documented(tool: str) -> list[str]:
    """The words of the command that the manual gives for installing with a tool."""
    row = re.search(rf"^\| {tool} \| `([^`]+)`", (ROOT / "docs/install.md").read_text(encoding="utf-8"), re.MULTILINE)
    expect(row, f"docs/install.md has no command for {tool}")
    return row[1].split() if row else []


def has_notices(text: str, place: object) -> None:
    for words in NOTICES:
        expect(words in text, f"the notices in {place} lack {words}")


def use(title: str, command: list[str | Path], folder: Path) -> None:
    """Starts a project in a copy of the tour, checks it, and traces its input."""
    project = Path(shutil.copytree(ROOT / "docs/tour", tempfile.mkdtemp(dir=folder), dirs_exist_ok=True))

    def numpic(status: int, *arguments: str, given: str = "") -> str:
        ran = subprocess.run([*command, *arguments], cwd=project, input=given, capture_output=True, encoding="utf-8", check=False)
        expect(ran.returncode == status, f"{title}: {arguments} ended with {ran.returncode}: {ran.stdout}{ran.stderr}")
        return ran.stdout

    expect(numpic(0, "--version").strip() == f"numpic {VERSION}", f"{title}: the version differs")
    numpic(0, "init")
    findings = json.loads(numpic(1, "check", "--deny-warnings", "--format", "json"))["diagnostics"]
    expect("drift-on-input" in [it["rule"] for it in findings], f"{title}: check finds {findings}")
    expect("8,07 €" in numpic(0, "trace", "invoice.xsl", "--input", "bill.xml"), f"{title}: trace lacks the tax")
    expect("nan-on-input" in numpic(0, "probe"), f"{title}: probe finds nothing")
    expect(numpic(0, "eval", "-", given="1 div 8").strip() == "0.125", f"{title}: standard input is not read")
    numpic(2, "check", "missing.xsl")
    print(f"ok: {title}")


def try_wheel(dist: Path, folder: Path) -> None:
    venv.create(folder, with_pip=True)
    scripts = folder / ("Scripts" if sys.platform == "win32" else "bin")
    shutil.copytree(dist, folder / "dist")
    program, *arguments = documented("pip")
    expect(" ".join([program, *arguments]) in (ROOT / "README.md").read_text(encoding="utf-8"), "the README has another command")
    start = time.monotonic()
    run(str(scripts / program), *arguments, folder=folder)
    print(f"pip has installed it in {time.monotonic() - start:.1f} s")
    has_notices(one(folder, "[Ll]ib/**/numpic-*.dist-info/licenses/THIRD-PARTY.txt").read_text(encoding="utf-8"), "the wheel")
    use("pip", [scripts / "numpic"], folder)
    use("python -m", [scripts / "python", "-m", "numpic"], folder)
    if uvx := shutil.which("uvx"):
        run(*documented("uv"), folder=folder)
        use("uvx", [uvx, "--no-index", "--find-links", dist, "numpic"], folder)
    else:
        print("skipped: uvx, which is not on PATH")


def try_npm(dist: Path, folder: Path) -> None:
    folder.mkdir()
    (folder / "package.json").write_text('{"private": true}')
    shutil.copytree(dist, folder / "dist")
    own = one(dist, f"numpic-*-*-{VERSION}.tgz").name
    command = [word.replace(f"numpic-linux-x64-{VERSION}.tgz", own) for word in documented("npm")]
    start = time.monotonic()
    run(*command, "--offline", "--no-audit", "--no-fund", folder=folder)
    print(f"npm has installed it in {time.monotonic() - start:.1f} s")
    has_notices(one(folder, "node_modules/@numpic/*/THIRD-PARTY.txt").read_text(encoding="utf-8"), "the npm package")
    use("npx", [shutil.which("npx") or "npx", "--offline", "--no", "--", "numpic"], folder)
    shutil.rmtree(folder / "node_modules/@numpic")
    ran = subprocess.run(["node", folder / "node_modules/numpic/numpic.cjs"], capture_output=True, text=True, check=False)
    expect(ran.returncode == 2 and "is not installed" in ran.stderr, f"without its program, the launcher says {ran.stderr}")


def try_archive(dist: Path, folder: Path) -> None:
    with tarfile.open(one(dist, "*.tar.gz")) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)
    has_notices((folder / "THIRD-PARTY.txt").read_text(encoding="utf-8"), "the archive")
    use("the archive", [folder / "numpic"], folder)
    for path in dist.glob("*.vsix"):
        text = zipfile.ZipFile(path).read("extension/dist/THIRD-PARTY.txt").decode()
        has_notices(text, path)
        expect("vscode-languageclient" in text, f"the notices in {path} lack those of its bundle")


def main() -> None:
    dist = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        # uv would otherwise run a program of this version that it has kept from an earlier build.
        os.environ["UV_NO_CACHE"] = "1"
        leave_rust_out()
        for attempt in [try_wheel, try_npm, try_archive]:
            attempt(dist, Path(scratch) / attempt.__name__)
        os.chdir(dist)


if __name__ == "__main__":
    main()
