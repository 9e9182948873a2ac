"""Gathers the licences and notices of all that is built into numpic.

Usage: notices.py FOLDER [--target TARGET] [--npm PACKAGE_FOLDER...]
"""

import argparse
import json
import re
from dataclasses import dataclass
from pathlib import Path

from project import ROOT, Files, host, run

INTRODUCTION = """numpic is under the MIT licence in LICENSE. It has the work below built in.

Where a package offers a choice of licences, all are given. The notices of Rust's standard library
are in THIRD-PARTY-RUST.html. The source of each crate is published under its name and version, and
`cargo vendor` in numpic's source fetches it. numpic changes none of them.
"""
NOTICE = re.compile(r"(?i)(licen[cs]e|unlicense|copying|copyright|notice)")
MUSL = Path("/usr/share/doc/musl/copyright")
# These have tables from Unicode or CLDR, and lack the notice for them.
UNICODE_DATA = ["intl", "unicode-blocks", "unicode-width"]


@dataclass
class Package:
    title: str
    texts: list[str]


def texts_in(folder: Path) -> list[str]:
    """Those in its folders too, which are for the code and the data that it takes from others."""
    paths = [path for path in sorted(folder.rglob("*")) if NOTICE.match(path.name) and path.is_file()]
    own = [path for path in paths if "node_modules" not in path.relative_to(folder).parts]
    if not own:
        raise SystemExit(f"{folder} has no licence file, so its notice can't be given")
    return [path.read_text(encoding="utf-8", errors="replace").strip() for path in own]


def crates(target: str) -> list[Package]:
    """Those that are linked in: no macro, and nothing for tests or build scripts."""
    flags = ["--edges", "normal,no-proc-macro", "--prefix", "none", "--format", "{p}"]
    tree = run("cargo", "tree", "--locked", "--target", target, *flags)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = run("cargo", "metadata", "--locked", "--format-version", "1", "--filter-platform", target)
    known = [it for it in json.loads(metadata)["packages"] if it["source"]]
    folders = {it["name"]: Path(it["manifest_path"]).parent for it in known}
    found = []
    for crate in (it for it in known if (it["name"], "v" + it["version"]) in linked):
        texts = texts_in(Path(crate["manifest_path"]).parent)
        if crate["name"] in UNICODE_DATA:
            texts += texts_in(folders["icu_datetime_data"])
        found.append(Package(f"{crate['name']} {crate['version']} ({crate['license']})", texts))
    return found


def npm_package(folder: Path) -> Package:
    manifest = json.loads((folder / "package.json").read_text(encoding="utf-8"))
    return Package(f"{manifest['name']} {manifest['version']} ({manifest['license']}), in the extension", texts_in(folder))


def required(path: Path) -> bytes:
    if not path.is_file():
        raise SystemExit(f"there is no {path}, whose notices have to go with numpic")
    return path.read_bytes()


def notices(target: str, others: list[Package]) -> Files:
    packages = crates(target) + others
    if target.endswith("-musl"):
        packages.append(Package("musl (MIT)", [required(MUSL).decode().strip()]))
    # Each text stands once, under all that have it.
    alike: dict[str, tuple[str, set[str]]] = {}
    for package in packages:
        for text in package.texts:
            alike.setdefault(" ".join(text.split()), (text, set()))[1].add(package.title)
    sections = ["\n".join(["=" * 100, *sorted(titles), "-" * 100, text, ""]) for text, titles in alike.values()]
    rust = Path(run("rustc", "--print", "sysroot").strip()) / "share/doc/rust/COPYRIGHT-library.html"
    return {
        "LICENSE": (ROOT / "LICENSE").read_bytes(),
        "THIRD-PARTY.txt": "\n".join([INTRODUCTION, *sections]).encode(),
        "THIRD-PARTY-RUST.html": required(rust),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description="Writes the licence and the notices to a folder.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--target", help="Rust's name for the platform; the default is this one")
    parser.add_argument("--npm", type=Path, nargs="*", default=[], help="the folders of bundled npm packages")
    arguments = parser.parse_args()
    others = [npm_package(folder) for folder in arguments.npm]
    for name, content in notices(arguments.target or host(), others).items():
        (arguments.folder / name).write_bytes(content)


if __name__ == "__main__":
    main()
