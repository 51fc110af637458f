"""Builds the source distribution, from which pip can build the program too."""

import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from winnow_project import NAME, ROOT, files_under, metadata, run_script

PAGE = "framework/report/web/bundled/"
LISTING = "SOURCES.txt"


def source_names() -> list[str]:
    """Only the files that git tracks, or that this source distribution came with."""
    if (ROOT / LISTING).exists():
        return (ROOT / LISTING).read_text().splitlines()
    if not (ROOT / ".git").exists():
        raise SystemExit("A source distribution is made from a git checkout of the whole project.")
    listed = subprocess.check_output(["git", "-C", ROOT, "ls-files", "-z"], text=True)
    return [name for name in listed.split("\0") if (ROOT / name).is_file()]


def without_owner(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid = entry.gid = 0
    entry.uname = entry.gname = ""
    return entry


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    files = {name: ROOT / name for name in source_names()}
    with tempfile.TemporaryDirectory() as folder:
        made = Path(folder)
        if PAGE + "page.html" not in files:
            script = 'set -e; source "$0"; bundle_page "$1"'
            run_script("-c", script, ROOT / "scripts" / "common.sh", made / PAGE)
        (made / LISTING).write_text("\n".join(files | files_under(made, "")) + "\n")
        # The licences depend on the libraries that a wheel carries.
        (made / "PKG-INFO").write_text(metadata(["Dynamic: License-File"]))
        with tarfile.open(Path(sdist_directory, f"{NAME}.tar.gz"), "w:gz") as archive:
            for name, file in (files | files_under(made, "")).items():
                archive.add(file, f"{NAME}/{name}", filter=without_owner)
    return f"{NAME}.tar.gz"


if __name__ == "__main__":
    print(Path(sys.argv[1], build_sdist(sys.argv[1])))
