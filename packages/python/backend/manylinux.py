"""manylinux.py INSTALLATION FOLDER: makes the manylinux_2_28 wheel of an installation.

The installation must come from conda-forge's toolchain, and auditwheel has the last word.
"""

import os
import re
import struct
import subprocess
import sys
from pathlib import Path

from elftools.elf.elffile import ELFFile
from winnow_wheel import write_whole_wheel

POLICY = "manylinux_2_28"
# The newest version that the policy lets a wheel ask of each of the compiler's libraries.
NEWEST = {"GLIBCXX": (3, 4, 24), "CXXABI": (1, 3, 11), "GCC": (7, 0, 0)}
UNVERSIONED = 1


def is_too_new(version: str) -> bool:
    family, _, number = version.partition("_")
    return family in NEWEST and tuple(map(int, re.findall(r"\d+", number))) > NEWEST[family]


def drop_newer_versions(file: Path) -> None:
    """Stops the file asking for versions of the C++ runtime that the policy does not know.

    Such a request guards against an old library on the system, and the wheel carries its own. The
    symbols concerned then bind to their default versions, which are the same ones. Requests of the
    C library are left as they are, since that is the system's.
    """
    with file.open("r+b") as stream:
        elf = ELFFile(stream)
        needs, uses = map(elf.get_section_by_name, (".gnu.version_r", ".gnu.version"))
        if needs is None:
            return
        content = bytearray(file.read_bytes())
        dropped, library_at = set(), needs["sh_offset"]
        for library, listed in needs.iter_versions():
            versions, at = list(listed), library_at + library["vn_aux"]
            for version in versions:
                if is_too_new(version.name):
                    older = next(one for one in versions if not is_too_new(one.name))
                    struct.pack_into("<I", content, at, older["vna_hash"])
                    struct.pack_into("<I", content, at + 8, older["vna_name"])
                    dropped.add(version["vna_other"])
                at += version["vna_next"]
            library_at += library["vn_next"]
        for at in range(uses["sh_offset"], uses["sh_offset"] + uses["sh_size"], 2):
            if struct.unpack_from("<H", content, at)[0] in dropped:
                struct.pack_into("<H", content, at, UNVERSIONED)
    file.write_bytes(content)


def patchelf(*words: str | Path) -> str:
    return subprocess.check_output(["patchelf", *words], text=True)


def unlink_mpi(folder: Path) -> None:
    """MPI is the cluster's own, so the program loads it by the name that this writes down."""
    transport = folder / "transport.so"
    library = next(one for one in patchelf("--print-needed", transport).split() if "mpi" in one)
    patchelf("--remove-needed", library, transport)
    (folder / "library.txt").write_text(library + "\n")


def make_wheel(program: Path, folder: Path) -> Path:
    libraries = program / "lib/winnow/libraries"
    unlink_mpi(program / "lib/winnow/mpi")
    for file in program.rglob("*"):
        if file.is_file() and file.read_bytes().startswith(b"\x7fELF"):
            subprocess.run(["x86_64-conda-linux-gnu-strip", "--strip-unneeded", file], check=True)
            drop_newer_versions(file)
            path = "$ORIGIN/" + os.path.relpath(libraries, file.parent)
            patchelf("--force-rpath", "--set-rpath", path, file)
    wheel = folder / write_whole_wheel(folder, program, POLICY)
    verdict = subprocess.check_output(["auditwheel", "show", wheel], text=True)
    if not re.search(rf'platform\s+tag:\s+"{POLICY}_', verdict):
        wheel.unlink()
        raise SystemExit(f"The wheel does not meet {POLICY}:\n{verdict}")
    return wheel


if __name__ == "__main__":
    print(make_wheel(Path(sys.argv[1]), Path(sys.argv[2])))
