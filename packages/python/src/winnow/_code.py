"""What a function refers to."""

import site
import sys
from types import CodeType
from typing import Any


def is_users(file: object) -> bool:
    """Whether it is not of an installed library."""
    places = [f"{sys.prefix}/lib", f"{sys.base_prefix}/lib", site.getusersitepackages()]
    return isinstance(file, str) and not file.startswith((*places, *site.getsitepackages()))


def names_in(code: CodeType) -> list[str]:
    inner = (one for one in code.co_consts if isinstance(one, CodeType))
    return [*code.co_names, *(name for one in inner for name in names_in(one))]


def contents_of(cell: Any) -> object:
    try:
        return cell.cell_contents
    except ValueError:
        return None
