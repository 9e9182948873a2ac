"""Writes tar and zip files that are the same for the same content. `programs` are the paths that may be run."""

import gzip
import io
import stat
import tarfile
import zipfile
from pathlib import Path

from project import Files


def _mode(name: str, programs: list[str]) -> int:
    return 0o755 if name in programs else 0o644


def write_tar(path: Path, files: Files, programs: list[str]) -> Path:
    with gzip.GzipFile(path, "wb", mtime=0) as packed, tarfile.open(fileobj=packed, mode="w") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            # The first day of 2000. Some programs refuse one before 1980.
            entry.size, entry.mode, entry.mtime = len(content), _mode(name, programs), 946684800
            archive.addfile(entry, io.BytesIO(content))
    return path


def write_zip(path: Path, files: Files, programs: list[str]) -> Path:
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name, (2000, 1, 1, 0, 0, 0))
            entry.external_attr = (stat.S_IFREG | _mode(name, programs)) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return path
