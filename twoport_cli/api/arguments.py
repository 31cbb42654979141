"""Holds the arguments of the public API to their annotations. The command line never loads this.

An argument is checked before the call, so an exception from inside twoport stays what it is. It is
also handed on in its plain form: a NumPy integer as an int, a generator as a tuple.
"""

import inspect
import io
import os
import reprlib
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, wraps
from types import NoneType, UnionType
from typing import (
    IO,
    Any,
    Protocol,
    Union,
    Unpack,
    get_args,
    get_origin,
    get_type_hints,
    runtime_checkable,
)

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Complex, Real
from ..core.network import Network
from ..core.noise import Noise
from ..core.sets import ParameterSet
from ..errors import UsageError, in_words, printable, shorten


class _Name:
    """A path or a whole number, which stands for its text."""


@runtime_checkable
class _SkrfNetwork(Protocol):
    s: Any
    s_def: Any


# What these arguments take besides their annotation.
_ALSO: dict[str, Any] = {
    "convert.z0": Complex,
    "seed": Sequence[int] | np.random.Generator | np.random.SeedSequence | None,
    "from_skrf.network": _SkrfNetwork,
    **dict.fromkeys(("set", "temperature", "velocity"), str),
    **dict.fromkeys(("title", "read_circuit.name", "fit_subcircuit.source"), _Name),
    **dict.fromkeys(("labels", "cascade.names", "combine.names"), Sequence[str | _Name]),
}
_WORDS: dict[Any, str] = {
    NoneType: "None",
    bool: "True or False",
    int: "a whole number",
    float: "a real number",
    complex: "a number",
    str: "text",
    _Name: "text",
    os.PathLike: "a path",
    IO: "a binary stream",
    Real: "an array of real numbers",
    Complex: "an array of complex numbers",
    _SkrfNetwork: "a scikit-rf Network",
    ParameterSet: "the set of a Network",
}


class _MismatchError(Exception):
    """The value is not of the kind that was tried."""


def public(name: str, value: Any) -> Any:
    """What `twoport_cli.name` is: a function behind the check, or the class itself."""
    if name == "Transfer":
        _check_constructor(value)
    if not inspect.isfunction(value):
        return value
    check = _checker(name, value)

    @wraps(value)
    def checked(*args: Any, **keywords: Any) -> Any:
        args, keywords = check(args, keywords)
        return value(*args, **keywords)

    # Pickle looks a function up by these.
    checked.__module__, checked.__name__, checked.__qualname__ = "twoport_cli", name, name
    return checked


@cache
def _check_constructor(cls: Any) -> None:
    """The class must stay the one that twoport itself builds, so only other callers are checked."""
    build, check = cls.__init__, _checker(cls.__name__, cls)

    @wraps(build)
    def checked(self: Any, *args: Any, **keywords: Any) -> None:
        caller = sys._getframe(1)
        while caller.f_globals.get("__name__") == "dataclasses" and caller.f_back:  # `replace`
            caller = caller.f_back
        if not caller.f_globals.get("__name__", "").startswith("twoport_cli."):
            args, keywords = check(args, keywords)
        build(self, *args, **keywords)

    cls.__init__ = checked


def _checker(name: str, function: Any) -> Callable[[Any, Any], Any]:
    parameters = inspect.signature(function).parameters
    places = [key for key, each in parameters.items() if each.kind is each.POSITIONAL_OR_KEYWORD]

    def plain(key: str, value: Any) -> Any:
        if (hint := _annotations(function).get(key)) is None:
            return value  # an unknown keyword, which the call itself refuses
        with suppress(_MismatchError):
            return _as(hint, value)
        default = parameters[key].default if key in parameters else None
        if value is None and default is not inspect.Parameter.empty:
            return default
        is_number = {int, float, complex, Real, Complex} & {*_kinds(hint)}
        if _is_nothing(value) and _is_nothing(default) and not is_number:
            return default  # as in mixed_mode=False
        raise UsageError(f"{name}: {key} takes {_describe(hint)}, not {_shown(value)}")

    def check(args: Any, keywords: Any) -> Any:
        first = map(plain, places, args)
        return (*first, *args[len(places) :]), {k: plain(k, v) for k, v in keywords.items()}

    return check


def _is_nothing(value: Any) -> bool:
    return isinstance(value, NoneType | int | str | tuple | list | dict) and not value


@cache
def _annotations(function: Any) -> dict[str, Any]:
    """The type of each argument, with those of `**keywords` spelled out."""
    names = {"ArrayLike": ArrayLike}  # which most files import only for type checkers
    hints = get_type_hints(function, localns=names)
    hints.pop("return", None)
    for key, hint in list(hints.items()):
        if get_origin(hint) is Unpack:
            hints |= get_type_hints(get_args(hints.pop(key))[0], localns=names)
    for key in hints:
        if also := _ALSO.get(key) or _ALSO.get(f"{function.__name__}.{key}"):
            hints[key] = also if hints[key] is Any else hints[key] | also
    return hints


@cache
def _kinds(hint: Any) -> list[Any]:
    """The members of a union. NumPy's ArrayLike is text or real numbers here."""
    hint = getattr(hint, "__bound__", hint)  # of a TypeVar
    kinds = list(get_args(hint)) if get_origin(hint) in (Union, UnionType) else [hint]
    array_like = get_args(ArrayLike) or [ArrayLike]
    if all(each in kinds for each in array_like):
        return [str, *(each for each in kinds if each not in (str, *array_like)), Real]
    return kinds


def _as(hint: Any, value: Any) -> Any:
    """The value as the first kind in the hint that fits it."""
    kinds = _kinds(hint)
    if Any in kinds or (isinstance(value, str) and str in kinds):
        return value
    if isinstance(value, Iterator) and not isinstance(value, io.IOBase) and IO[bytes] not in kinds:
        value = tuple(value)  # each kind needs its own look at the items
    for kind in kinds:
        with suppress(_MismatchError):
            return _as_kind(kind, value)
    raise _MismatchError


def _as_kind(kind: Any, value: Any) -> Any:
    origin, inner = get_origin(kind) or kind, get_args(kind)
    if kind in (bool, int, float, complex):
        return _as_number(kind, value)
    if kind in (Real, Complex):
        return _as_array(kind, value)
    if kind is _Name:
        return str(value if isinstance(value, os.PathLike) else _as_number(int, value))
    if origin is Mapping and isinstance(value, Mapping):
        keys = (str(key) if inner[0] is str else _as_item(inner[0], key) for key in value)
        return dict(zip(keys, (_as(inner[1], each) for each in value.values()), strict=True))
    if origin in (Sequence, tuple):
        return _as_items(inner, origin is Sequence or inner[-1] is ..., value)
    if origin is IO:
        is_stream = hasattr(value, "read") or hasattr(value, "writelines")
        _require(is_stream and not isinstance(value, io.TextIOBase))
    else:
        _require(isinstance(value, origin))
    return value


def _as_number(kind: type, value: Any) -> Any:
    """Any number but NaN. 0 and 1 are flags too, but a flag is no number."""
    is_flag = isinstance(value, bool | np.bool_)
    _require(kind is bool or not is_flag)
    _require(not isinstance(value, str) and not getattr(value, "ndim", 0))
    try:
        number = complex(value)
    except (TypeError, ValueError, OverflowError):
        raise _MismatchError from None
    _require(number == number and (kind is complex or not number.imag))
    if kind is bool:
        _require(number in (0, 1))
        return bool(number)
    if isinstance(value, int | np.integer):
        return int(value)
    if kind is int:
        _require(number.real.is_integer())
        return int(number.real)
    return number if number.imag else number.real


def _as_array(kind: Any, value: Any) -> Any:
    if not np.iterable(value) and not hasattr(value, "__array__"):
        return _as_number(float if kind == Real else complex, value)
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "biufc":  # NumPy would read None as NaN
            array = np.array([complex(each) for each in array.flat]).reshape(array.shape)
    except (TypeError, ValueError):
        raise _MismatchError from None
    if kind == Real and array.dtype.kind == "c":
        _require(not array.imag.any())
        return array.real
    return array


def _as_items(inner: Sequence[Any], any_length: bool, value: Any) -> Any:
    if isinstance(value, str) and any_length and str in _kinds(inner[0]):
        return (value,)
    _require(isinstance(value, Iterable) and np.iterable(value))
    _require(not isinstance(value, str | bytes | Mapping | io.IOBase))
    items = list(value)
    hints = [inner[0]] * len(items) if any_length else inner
    _require(len(hints) == len(items))
    return (list if isinstance(value, list) else tuple)(map(_as_item, hints, items))


def _as_item(hint: Any, value: Any) -> Any:
    """Of a list, where a number may come as text, as from "1,2".split(",")."""
    if isinstance(value, str) and str not in _kinds(hint):
        with suppress(ValueError):
            value = complex(value)
    return _as(hint, value)


def _require(holds: bool) -> None:
    if not holds:
        raise _MismatchError


def _describe(hint: Any) -> str:
    kinds = [kind for kind in _kinds(hint) if kind is not NoneType]
    text_first = sorted(kinds, key=lambda kind: kind is not str)
    return in_words(dict.fromkeys(map(_describe_kind, text_first)), "or")


def _describe_kind(kind: Any) -> str:
    origin, inner = get_origin(kind) or kind, get_args(kind)
    if words := _WORDS.get(kind) or _WORDS.get(origin):
        return words
    if origin is Mapping:
        return f"a dictionary {{{_describe(inner[0])}: {_describe(inner[1])}}}"
    if origin in (Sequence, tuple):
        items = ("..." if each is ... else _describe(each) for each in inner)
        return f"a list [{', '.join(items)}{', ...' * (origin is Sequence)}]"
    return f"a {origin.__name__}"


def _shown(value: Any) -> str:
    if isinstance(value, _SkrfNetwork):
        return "a scikit-rf Network; convert that with from_skrf"
    brief = reprlib.Repr()
    brief.maxstring = brief.maxother = 60
    return printable(shorten(brief.repr(value), 100))


# `dataclasses.replace` reaches these without their public names.
_check_constructor(Network)
_check_constructor(Noise)
