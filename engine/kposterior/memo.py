"""Results that are kept on the object that they were computed from, and so live exactly as long as it does."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _Memo(dict[Hashable, Any]):
    def __reduce__(self) -> tuple[type, tuple[()]]:
        """A copy or a pickle of the owner starts with an empty memo, which may have held locks and large arrays."""
        return _Memo, ()


def memo_of(owner: object) -> dict[Hashable, Any]:
    """The store of results on an immutable object, such as a network or a snapshot."""
    return cast(_Memo, vars(owner).setdefault("_memo", _Memo()))


def memoised(function: _Function) -> _Function:
    """Keep a function's results on its first argument. The others must be hashable, and given by position."""

    @wraps(function)
    def recall(owner: object, *arguments: Hashable) -> Any:
        memo, key = memo_of(owner), (function, *arguments)
        return memo[key] if key in memo else memo.setdefault(key, function(owner, *arguments))

    return cast(_Function, recall)
