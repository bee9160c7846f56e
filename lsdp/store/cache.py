"""Caches results that are costly to work out, until the station changes."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import wraps
from operator import attrgetter
from threading import Lock
from typing import Concatenate, ParamSpec, TypeVar

from lsdp.store.database import Store

P = ParamSpec("P")
T = TypeVar("T")


def cached_until_change(
    most: int, age: Callable[[Store], object] = attrgetter("state.change")
) -> Callable[[Callable[Concatenate[Store, P], T]], Callable[Concatenate[Store, P], T]]:
    """Decorate a function of a store with a cache of its `most` latest results.

    A result holds while the model and the `age` stay the same. The function's other arguments must be hashable, and
    callers must not change what it returns.
    """

    def decorate(function: Callable[Concatenate[Store, P], T]) -> Callable[Concatenate[Store, P], T]:
        results: OrderedDict[Hashable, T] = OrderedDict()
        lock = Lock()

        @wraps(function)
        def wrapper(store: Store, /, *args: P.args, **kwargs: P.kwargs) -> T:
            if not store.is_snapshot:  # A change may yet be undone, and its number used again.
                return function(store, *args, **kwargs)
            cache_key = (store.state.token, age(store), args, tuple(kwargs.items()))
            with lock:
                if cache_key in results:
                    results.move_to_end(cache_key)
                    return results[cache_key]
            result = function(store, *args, **kwargs)
            with lock:
                results[cache_key] = result
                if len(results) > most:
                    results.popitem(last=False)
            return result

        return wrapper

    return decorate
