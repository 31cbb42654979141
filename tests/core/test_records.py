"""The quick record classes behave as the standard library's do."""

import dataclasses
import pickle
import typing

import pytest

from twoport_cli.core import records


class QuickTuple(records.NamedTuple):
    low: int
    high: int = 5


class StandardTuple(typing.NamedTuple):
    low: int
    high: int = 5


class QuickClass(records.Frozen):
    low: int
    high: int = 5
    note: str = dataclasses.field(default="", compare=False)


@pytest.mark.parametrize("ordered, named", [((1,), {}), ((1, 2), {}), ((), {"high": 2, "low": 1})])
def test_a_named_tuple_equals_the_standard_one(ordered, named):
    quick, standard = QuickTuple(*ordered, **named), StandardTuple(*ordered, **named)
    assert (quick, quick.high, hash(quick)) == (standard, standard.high, hash(standard))
    assert list(quick._asdict().items()) == list(standard._asdict().items())
    assert quick._replace(low=7) == standard._replace(low=7)
    assert pickle.loads(pickle.dumps(quick)).high == standard.high


@pytest.mark.parametrize("kind", [QuickTuple, QuickClass])
@pytest.mark.parametrize(
    "ordered, named", [((), {}), ((1, 2, 3, 4), {}), ((1,), {"low": 1}), ((1,), {"other": 1})]
)
def test_wrong_arguments_are_refused(kind, ordered, named):
    with pytest.raises(TypeError):
        kind(*ordered, **named)


def test_a_frozen_class_is_a_dataclass():
    record = QuickClass(1, note="a")
    assert {record} == {QuickClass(1, 5, "b")} != {QuickClass(1, 6)}
    assert repr(dataclasses.replace(record, high=2)) == "QuickClass(low=1, high=2, note='a')"
    assert pickle.loads(pickle.dumps(record)).note == "a"
    with pytest.raises(dataclasses.FrozenInstanceError):
        record.low = 2
