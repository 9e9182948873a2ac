"""The npm packages: one with the program for each platform, and `numpic`, which runs the one that npm has picked."""

import json
from pathlib import Path

from archives import write_tar
from project import DESCRIPTION, KEYWORDS, README, RELEASED, ROOT, VERSION, Files, Platform


def _name(platform: Platform) -> str:
    return f"@numpic/{platform.os}-{platform.cpu}"


def _write(folder: Path, name: str, fields: dict[str, object], files: Files, program: str) -> Path:
    manifest = {"name": name, "version": VERSION, "description": DESCRIPTION, "license": "MIT", **fields}
    files = {"package.json": (json.dumps(manifest, indent=2) + "\n").encode(), **files}
    path = folder / f"{name.lstrip('@').replace('/', '-')}-{VERSION}.tgz"
    return write_tar(path, {f"package/{name}": content for name, content in files.items()}, [f"package/{program}"])


def write_program(folder: Path, platform: Platform, program: bytes, notices: Files) -> Path:
    # Yarn would leave it in a zip file, from which it can't be run.
    fields: dict[str, object] = {"os": [platform.os], "cpu": [platform.cpu], "preferUnplugged": True}
    return _write(folder, _name(platform), fields, {platform.program: program, **notices}, platform.program)


def write_launcher(folder: Path) -> Path:
    fields: dict[str, object] = {
        "keywords": KEYWORDS,
        "bin": {"numpic": "numpic.cjs"},
        "engines": {"node": ">=16"},
        "optionalDependencies": {_name(platform): VERSION for platform in RELEASED.values()},
    }
    files = {
        "numpic.cjs": (ROOT / "packaging/npm/numpic.cjs").read_bytes(),
        "README.md": README.encode(),
        "LICENSE": (ROOT / "LICENSE").read_bytes(),
    }
    return _write(folder, "numpic", fields, files, "numpic.cjs")
