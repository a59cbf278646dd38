"""Python's values as the JSON that the library reads, and back."""

import json
import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from ._errors import Error


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):  # An array or a number of NumPy or PyTorch.
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, Iterable) and not isinstance(value, bytes | bytearray):
        return list(value)
    raise TypeError(f"a {type(value).__name__} cannot be given to chartlog")


def to_json(value: Any) -> str:
    """`value` on one line."""
    try:
        return json.dumps(value, default=_plain, allow_nan=False, ensure_ascii=False)
    except ValueError as cause:
        raise Error(f"a value cannot be read: {cause}", "input") from None


def options(**given: Any) -> str:
    """The options that are not `None`. An infinite time stands for no limit."""
    longest = 1e18
    kept = {name: value for name, value in given.items() if value is not None}
    times = [name for name in ("timeout", "budget") if kept.get(name) == math.inf]
    return to_json(kept | dict.fromkeys(times, longest))


def to_count(digits: str) -> int | float:
    """A count of trees. `int` alone would refuse one of thousands of digits."""
    return math.inf if digits == "infinite" else int(Decimal(digits))
