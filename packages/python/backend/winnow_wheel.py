"""The build backend (PEP 517 and 660).

A standard backend would have to be fetched first. This one needs no other package, so pip can use
it on a cluster that reaches no index. Where a program is installed already, the wheel holds the
Python package alone and needs no compiler.
"""

import base64
import hashlib
import os
import platform
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

from winnow_project import NAME, PACKAGE, ROOT, files_under, metadata, run_script
from winnow_sdist import build_sdist

__all__ = ["build_editable", "build_sdist", "build_wheel"]

Contents = Mapping[str, Path | str]
INFO = f"{NAME}.dist-info/"
COMMAND = {INFO + "entry_points.txt": "[console_scripts]\nwinnow = winnow_command:main\n"}
NOTICES = "THIRD-PARTY-NOTICES.txt"


def write_wheel(folder: Path, contents: Contents, system: str = "any") -> str:
    tag = f"py3-none-{system}"
    licences = [f"License-File: {NOTICES}"] if f"{INFO}licenses/{NOTICES}" in contents else []
    pure = "true" if system == "any" else "false"
    described = {
        INFO + "METADATA": metadata(licences),
        INFO + "WHEEL": f"Wheel-Version: 1.0\nGenerator: winnow\nRoot-Is-Purelib: {pure}\n"
        f"Tag: {tag}\n",
    }
    name, record = f"{NAME}-{tag}.whl", [f"{INFO}RECORD,,"]
    with zipfile.ZipFile(folder / name, "w") as wheel:

        def add(path: str, given: Path | str) -> None:
            content = given.read_bytes() if isinstance(given, Path) else given.encode()
            runs = isinstance(given, Path) and os.access(given, os.X_OK)
            entry = zipfile.ZipInfo(path)
            entry.external_attr = (0o100755 if runs else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
            digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
            record.append(f"{path},sha256={digest.decode()},{len(content)}")

        for path, given in {**contents, **described}.items():
            add(path, given)
        add(INFO + "RECORD", "\n".join(record) + "\n")
    return name


def write_whole_wheel(folder: Path, program: Path, system: str = "linux") -> str:
    """The program goes inside the package, which every way of installing keeps whole."""
    data = f"{NAME}.data/data/"
    contents: Contents = {
        **files_under(PACKAGE / "src", ""),
        **files_under(program, "winnow/_installed/"),
        # A compiler and CMake look beside the folder that holds the command.
        **files_under(program / "include", data + "include/"),
        data + "share/cmake/winnow/winnowConfig.cmake": Path(__file__).with_name("config.cmake"),
        data + "share/cmake/winnow/winnowConfigVersion.cmake": program
        / "lib/cmake/winnow/winnowConfigVersion.cmake",
        **COMMAND,
        f"{INFO}licenses/{NOTICES}": program / "share/winnow/notices.txt",
    }
    return write_wheel(folder, contents, f"{system}_{platform.machine()}")


def must_build_program() -> bool:
    """One from an earlier wheel does not count as installed, since pip is about to remove it."""
    if sys.platform != "linux" or not (ROOT / "scripts" / "install").exists():
        return False
    found = shutil.which(os.environ.get("WINNOW_PROGRAM") or "winnow")
    if found is None:
        return True
    records = Path(found).resolve().parents[1].glob("lib*/*/*-packages/winnow*.dist-info/RECORD")
    return any("bin/winnow," in record.read_text() for record in records)


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    if not must_build_program():
        return write_wheel(Path(wheel_directory), files_under(PACKAGE / "src", ""))
    with tempfile.TemporaryDirectory() as program:
        run_script(ROOT / "scripts" / "install", program)
        return write_whole_wheel(Path(wheel_directory), Path(program))


def build_editable(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    contents = {"winnow_sim.pth": f"{PACKAGE / 'src'}\n"}
    if must_build_program():
        run_script(ROOT / "scripts" / "build")
        contents |= COMMAND
    return write_wheel(Path(wheel_directory), contents)


if __name__ == "__main__":
    print(Path(sys.argv[2], write_whole_wheel(Path(sys.argv[2]), Path(sys.argv[1]))))
