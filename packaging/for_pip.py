"""The wheel. The program is one of its scripts, so no Python starts when it is run."""

import base64
import hashlib
from pathlib import Path

from archives import write_zip
from project import DESCRIPTION, KEYWORDS, README, ROOT, VERSION, Files, Platform


def _record(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
    return f"{name},sha256={digest},{len(content)}\n"


def _lines(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def write_wheel(folder: Path, platform: Platform, program: bytes, notices: Files) -> Path:
    stem = f"numpic-{VERSION}"
    info, script = f"{stem}.dist-info", f"{stem}.data/scripts/{platform.program}"
    metadata = [
        "Metadata-Version: 2.4",
        "Name: numpic",
        f"Version: {VERSION}",
        f"Summary: {DESCRIPTION}",
        f"Keywords: {','.join(KEYWORDS)}",
        "License-Expression: MIT",
        *(f"License-File: {name}" for name in notices),
        "Requires-Python: >=3.8",
        "Description-Content-Type: text/markdown",
        "",
        README.strip(),
    ]
    tags = [f"Tag: py3-none-{tag}" for tag in platform.wheel.split(".")]
    files = {
        "numpic/__init__.py": b"",
        "numpic/__main__.py": (ROOT / "packaging/python/__main__.py").read_bytes(),
        script: program,
        **{f"{info}/licenses/{name}": content for name, content in notices.items()},
        f"{info}/METADATA": _lines(metadata),
        f"{info}/WHEEL": _lines(["Wheel-Version: 1.0", "Generator: numpic", "Root-Is-Purelib: false", *tags]),
    }
    record = "".join(_record(name, content) for name, content in files.items()) + f"{info}/RECORD,,\n"
    files[f"{info}/RECORD"] = record.encode()
    return write_zip(folder / f"{stem}-py3-none-{platform.wheel}.whl", files, [script])
