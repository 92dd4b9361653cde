"""megcore.h declares the structs and the constants, and the package's copies must follow it."""
import ctypes
import re
from typing import get_args

import pytest

from megcore import _frames, _library, _structs

NUMBERS = dict(double=ctypes.c_double, int32_t=ctypes.c_int32, int64_t=ctypes.c_int64, uint64_t=ctypes.c_uint64)


@pytest.fixture
def header(root):
    return re.sub("//.*", "", (root / "interop/MegCore.CApi/include/megcore.h").read_text())


def declared(text):
    """The name, and the number's type, "pointer", or the types of a function's parameters."""
    if function := re.search(r"\(\*(\w+)\)\((.*)\)", text, re.S):
        return function[1], [declared(parameter)[1] for parameter in function[2].split(",")]
    return re.search(r"\w+$", text)[0], "pointer" if "*" in text else NUMBERS[text.split()[0]]


def copied(kind):
    if hasattr(kind, "_argtypes_"):
        return [copied(parameter) for parameter in kind._argtypes_]
    return kind if kind in NUMBERS.values() else "pointer"


def test_each_struct_has_the_headers_fields_in_its_order(header):
    structs = dict(re.findall(r"typedef struct megcore_(\w+) \{(.*?)\}", header, re.S))
    assert len(structs) == len(_structs.Struct.__subclasses__())
    for name, body in structs.items():
        fields = _structs.Struct._fields_ + getattr(_structs, name.title().replace("_", ""))._fields_
        assert [(field, copied(kind)) for field, kind in fields] == list(map(declared, body.split(";")[:-1]))


@pytest.mark.parametrize("prefix, names", dict(
    STATUS=_library.STATUSES, LOSS=_library.LOSSES, CENTER=_library.CENTERS, SCALE=_library.SCALES,
    METHOD=get_args(_library.Method), ANSWER=get_args(_library.Answer), LAYOUT=get_args(_frames.Layout)).items())
def test_each_list_of_choices_is_numbered_as_the_header_is(prefix, names, header):
    constants = re.findall(rf"MEGCORE_{prefix}_(\w+) = (\d+)", header)
    assert [(name.upper().replace("-", "_"), str(code)) for code, name in enumerate(names, 1)] == constants
