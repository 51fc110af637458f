"""What these tests share with those in tests/trust."""
import runpy
from pathlib import Path

_program = runpy.run_path(str(Path(__file__).resolve().parents[1] / "trust/program.py"))
install_without_figures = _program["install_without_figures"]
shifted = _program["shifted"]
