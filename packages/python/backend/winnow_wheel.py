"""Builds the wheel (PEP 517). It needs no other package, so it works where no index can be reached.

The program is carried as the wheel's data, and so lands in the environment's own bin and lib. Where
one is installed already, the wheel holds the Python package alone and needs no compiler.
"""

import base64
import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path
from typing import Any

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

PACKAGE = Path(__file__).resolve().parents[1]
INSTALLER = PACKAGE.parents[1] / "scripts" / "install"
PROJECT: dict[str, Any] = tomllib.loads((PACKAGE / "pyproject.toml").read_text())["project"]
NAME = f"{PROJECT['name'].replace('-', '_')}-{PROJECT['version']}"


def metadata() -> str:
    extras = PROJECT["optional-dependencies"]
    needs = [f"{need}; extra == '{extra}'" for extra in extras for need in extras[extra]]
    lines = [
        "Metadata-Version: 2.1",
        f"Name: {PROJECT['name']}",
        f"Version: {PROJECT['version']}",
        f"Summary: {PROJECT['description']}",
        f"License: {PROJECT['license']['text']}",
        f"Requires-Python: {PROJECT['requires-python']}",
        *(f"Provides-Extra: {extra}" for extra in extras),
        *(f"Requires-Dist: {need}" for need in PROJECT["dependencies"] + needs),
        "Description-Content-Type: text/markdown",
    ]
    return "\n".join(lines) + "\n\n" + Path(PACKAGE, PROJECT["readme"]).read_text()


def files_under(folder: Path, start: str) -> dict[str, Path]:
    files = (one for one in sorted(folder.rglob("*")) if one.is_file() and one.suffix != ".pyc")
    return {start + file.relative_to(folder).as_posix(): file for file in files}


def platform_tag(files: list[Path]) -> str:
    """By the newest version of the C library that any of them asks for."""
    versions = (re.findall(rb"\0GLIBC_2\.(\d+)", file.read_bytes()) for file in files)
    newest = max((int(minor) for found in versions for minor in found), default=17)
    return f"manylinux_2_{newest}_{platform.machine()}"


def write_wheel(folder: Path, program: Path | None) -> str:
    files = files_under(PACKAGE / "src", "")
    carried = files_under(program, f"{NAME}.data/data/") if program else {}
    tag = "py3-none-" + (platform_tag(list(carried.values())) if program else "any")
    name, info = f"{NAME}-{tag}.whl", f"{NAME}.dist-info/"
    record = [f"{info}RECORD,,"]
    with zipfile.ZipFile(folder / name, "w") as wheel:

        def add(path: str, content: bytes, runs: bool = False) -> None:
            entry = zipfile.ZipInfo(path)
            entry.external_attr = (0o100755 if runs else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
            digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
            record.append(f"{path},sha256={digest.decode()},{len(content)}")

        for path, file in (files | carried).items():
            add(path, file.read_bytes(), os.access(file, os.X_OK))
        add(info + "METADATA", metadata().encode())
        pure = "false" if program else "true"
        header = f"Wheel-Version: 1.0\nGenerator: winnow\nRoot-Is-Purelib: {pure}\nTag: {tag}\n"
        add(info + "WHEEL", header.encode())
        add(info + "RECORD", ("\n".join(record) + "\n").encode())
    return name


def program_is_installed() -> bool:
    """One from an earlier wheel does not count, since pip is about to remove it."""
    found = shutil.which(os.environ.get("WINNOW_PROGRAM") or "winnow")
    if found is None:
        return False
    records = Path(found).resolve().parents[1].glob("lib*/*/*-packages/winnow*.dist-info/RECORD")
    return not any("bin/winnow," in record.read_text() for record in records)


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    if program_is_installed() or not INSTALLER.exists():
        return write_wheel(Path(wheel_directory), None)
    with tempfile.TemporaryDirectory() as program:
        subprocess.run([INSTALLER, program], check=True)
        return write_wheel(Path(wheel_directory), Path(program))


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    """The Python package alone. `scripts/package source` makes an archive with the program."""
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "PKG-INFO").write_text(metadata())
        files = files_under(PACKAGE, f"{NAME}/") | files_under(Path(scratch), f"{NAME}/")
        with tarfile.open(Path(sdist_directory, f"{NAME}.tar.gz"), "w:gz") as archive:
            for path, file in files.items():
                archive.add(file, path)
    return f"{NAME}.tar.gz"


if __name__ == "__main__":
    print(Path(sys.argv[2], write_wheel(Path(sys.argv[2]), Path(sys.argv[1]))))
