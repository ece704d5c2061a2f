"""The types of the keywords. The library declares the fields that they name, and reads and checks their values."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from typing import TypedDict, TypeVar

from ._values import Number, Numbers, texts

Settings = list[tuple[str, list[str]]]
Texts = str | Iterable[str]
Path = str | os.PathLike[str]


class Conditions(TypedDict, total=False):
    """The conditions that narrow a table, with the settings of the tests that they may name."""

    from_: Number | None
    below: Number | None
    factors: Number | range | None
    divisible_by: Numbers | None
    strong_to: Numbers | None
    preproduct_below: Number | None
    no_factor_below: Number | None
    passes: Texts | None
    fails: Texts | None
    primes: Texts | range | None
    residue: Texts | None
    bases: Numbers | None
    prime_bases: Number | None
    parameters: Numbers | None
    max_d: Number | None


class Definition(Conditions, total=False):
    """Which numbers a table holds."""

    kind: str | None
    bound: Number | None
    crossover: Number | None
    even: bool
    k: Number | None


class Job(Definition, total=False):
    """A table, and how to search for it."""

    engine: str | None
    method: str | None
    completion: str | None
    threads: Number | None
    simd: str | None
    config: Path | None


class Text(Definition, total=False):
    """What a text holds, and how it is read."""

    layout: str | None
    sort: bool


def settings(keywords: Mapping[str, object], known: type | None = None) -> Settings:
    """The keywords that are given, as the library takes them. Each must be one of the `known` ones, if those are named."""
    for name in keywords:
        if known is not None and name not in known.__annotations__:
            raise TypeError(f"got an unexpected keyword argument {name!r}")
    return [(name.rstrip("_"), texts(value)) for name, value in keywords.items() if value is not None]


Function = TypeVar("Function", bound=Callable[..., object])


def showing(known: type) -> Callable[[Function], Function]:
    """Makes `help` and the completion of a notebook show each keyword in the place of a function's `**`."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        *named, _ = signature.parameters.values()
        kind = inspect.Parameter.KEYWORD_ONLY
        keywords = [inspect.Parameter(name, kind, default=None) for name in known.__annotations__]
        vars(function)["__signature__"] = signature.replace(parameters=named + keywords)
        return function

    return decorate
