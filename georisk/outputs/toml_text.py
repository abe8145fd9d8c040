"""Write settings that were read from TOML back as TOML."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any


def toml_text(settings: Mapping[str, Any], draft: Path, home: Path) -> str:
    """The text of a file that is written in the folder ``draft`` and then moves to ``home``.

    Paths in the draft folder move with it. None stands for a switch that was set to false.
    """

    def text(value: Any) -> str:
        if isinstance(value, Mapping):
            return f"{{ {', '.join(pairs(value))} }}"
        if isinstance(value, list | tuple):
            items = list(map(text, value))
            if sum(map(len, items)) < 80 or not isinstance(value[0], Path):
                return f"[{', '.join(items)}]"
            return "".join(["[\n", *(f"  {item},\n" for item in items), "]"])
        if isinstance(value, Path):
            value = _relative(value, draft if value.is_relative_to(draft) else home)
        return json.dumps(False if value is None else value, ensure_ascii=False)

    def pairs(table: Mapping[str, Any]) -> Iterator[str]:
        for key, value in table.items():
            yield f"{key if re.fullmatch(r'[A-Za-z0-9_]+', key) else text(key)} = {text(value)}"

    lines = list(pairs({key: value for key, value in settings.items() if not _tables(value)}))
    for key, value in settings.items():
        for table in _tables(value):
            lines += ["", f"[{key}]" if len(_tables(value)) == 1 else f"[[{key}]]", *pairs(table)]
    return "\n".join(lines).strip() + "\n"


def _tables(value: Any) -> list[Mapping[str, Any]]:
    return [v for v in (value if isinstance(value, list) else [value]) if isinstance(v, Mapping)]


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()
