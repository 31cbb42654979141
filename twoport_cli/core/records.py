"""Record classes that are quick to define, for the modules that every command loads.

`dataclass` and `typing.NamedTuple` compile code for each class, which would be a third of our
start-up. Use those two elsewhere, and for the classes of the public API.
"""

from dataclasses import MISSING, FrozenInstanceError, dataclass, field, fields
from itertools import repeat
from operator import attrgetter, is_, itemgetter
from typing import TYPE_CHECKING, Any, NoReturn, dataclass_transform

__all__ = ["Frozen", "NamedTuple"]


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
class Frozen:
    """Its subclasses are frozen dataclasses that share one set of methods.

    Defaults are plain values, and not factories.
    """

    def __init_subclass__(cls: Any) -> None:
        cls.__doc__ = cls.__doc__ or cls.__name__  # or dataclass works out a signature
        own = fields(dataclass(init=False, repr=False, eq=False)(cls))
        cls._defaults = {each.name: each.default for each in own if each.init}
        cls._compared = attrgetter(*(each.name for each in own if each.compare))

    def __init__(self: Any, *ordered: Any, **named: Any) -> None:
        vars(self).update(_bound(type(self), ordered, named))
        self.__post_init__()

    def __post_init__(self) -> None:
        pass

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise FrozenInstanceError(f"cannot change field {name!r}")

    __delattr__ = __setattr__

    def __eq__(self: Any, other: Any) -> bool:
        if other.__class__ is not self.__class__:
            return NotImplemented
        return self is other or bool(self._compared(self) == self._compared(other))

    def __hash__(self: Any) -> int:
        return hash(self._compared(self))

    def __repr__(self: Any) -> str:
        shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
        return f"{type(self).__name__}({', '.join(shown)})"


if TYPE_CHECKING:
    from typing import NamedTuple
else:

    class NamedTuple(tuple):
        """As in typing, with `_fields`, `_replace` and `_asdict`."""

        def __init_subclass__(cls):
            cls._fields = tuple(cls.__annotations__)
            cls._defaults = {name: vars(cls).get(name, MISSING) for name in cls._fields}
            for number, name in enumerate(cls._fields):
                setattr(cls, name, property(itemgetter(number)))

        def __new__(cls, *ordered, **named):
            if named or len(ordered) != len(cls._fields):
                ordered = _bound(cls, ordered, named).values()
            return tuple.__new__(cls, ordered)

        def __getnewargs__(self):
            return tuple(self)

        def _asdict(self):
            return dict(zip(self._fields, self, strict=True))

        def _replace(self, **changes):
            return type(self)(**self._asdict() | changes)


def _bound(cls: Any, ordered: tuple[Any, ...], named: dict[str, Any]) -> dict[str, Any]:
    """The value of each field in order, from a call's arguments and the defaults."""
    given = dict(zip(cls._defaults, ordered, strict=False), **named)
    values: dict[str, Any] = cls._defaults | given
    has_extra = len(given) < len(ordered) + len(named) or len(values) > len(cls._defaults)
    if has_extra or any(map(is_, values.values(), repeat(MISSING))):
        raise TypeError(f"{cls.__name__} takes {', '.join(cls._defaults)}")
    return values
