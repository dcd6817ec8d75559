"""A profile as TOML text, laid out as a person would write it: one figure a line."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any


def dumps(profile: Mapping[str, Any]) -> str:
    return "\n".join(_table(profile, ())) + "\n"


def _table(table: Mapping[str, Any], path: tuple[str, ...]) -> Iterator[str]:
    if path:
        yield f"\n[{'.'.join(path)}]"
    # Figures are tables too, but stay inline; overrides are keyed by their qubits' numbers.
    nested = [k for k, v in table.items() if isinstance(v, dict) and (not path or k[0].isdigit())]
    for key, value in table.items():
        if key not in nested and value != []:
            yield f"{_key(key)} = {_value(value)}"
    for key in nested:
        if table[key] or path:
            yield from _table(table[key], (*path, key))


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{key} = {_value(item)}" for key, item in value.items() if item != "")
        return f"{{ {', '.join(pairs)} }}"
    # JSON's strings, numbers and arrays are TOML's too, but for a bare delete character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
