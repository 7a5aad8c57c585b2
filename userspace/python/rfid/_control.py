# SPDX-License-Identifier: LGPL-2.1-or-later
"""Controls, and their values as Python has them."""

import errno
from dataclasses import dataclass, field
from typing import AbstractSet, Mapping, Sequence, Union

from . import _c
from ._c import lib
from ._convert import Handle, decode, flag_names
from ._errors import ControlValueError, check

Value = Union[bool, int, str, frozenset[str]]
Setting = Union[bool, int, str, AbstractSet[str], Sequence[str]]

_SWITCH = {"off": 0, "on": 1}


@dataclass(frozen=True)
class Control:
    """A setting, output or counter of a reader. items has the number for each name in its menu."""

    name: str
    type: str
    flags: frozenset[str]
    minimum: int
    maximum: int
    unit: str
    items: Mapping[str, int] = field(hash=False)
    id: int


def make_control(reader: Handle, info: _c.ControlInfo) -> Control:
    kind = _c.CONTROL_TYPES.get(info.type, "int")
    items = {}
    for index in range(info.num_items):
        item = _c.ControlItem()
        check(reader.retry(lib.rfid_enum_item, info.id, index, item))
        items[str(item.value) if kind == "int-menu" else decode(item.name)] = item.value
    return Control(name=decode(info.name), type=kind,
                   flags=flag_names(info.flags, _c.CONTROL_FLAGS), minimum=info.minimum,
                   maximum=info.maximum, unit=decode(info.unit), items=items, id=info.id)


def from_number(control: Control, number: int) -> Value:
    if control.type == "bool":
        return bool(number)
    if control.type == "flags":
        return frozenset(name for name, bit in control.items.items() if number & bit)
    if control.type == "menu":
        return next((name for name, value in control.items.items() if value == number), number)
    return number


def to_number(control: Control, value: Setting) -> int:
    items = _SWITCH if control.type == "bool" else control.items
    if isinstance(value, int):
        if control.minimum <= value <= control.maximum:
            return value
    elif isinstance(value, str):
        if value in items:
            return items[value]
    elif control.type == "flags" and set(value) <= set(items):
        return sum(items[name] for name in set(value))
    choices = ", ".join(items) or f"{control.minimum} to {control.maximum}"
    raise ControlValueError(errno.EDOM, f"{control.name} takes {choices}, not {value!r}")
