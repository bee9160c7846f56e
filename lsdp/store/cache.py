"""Keeps answers that are costly to work out, until the station changes."""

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
    """The function's other arguments must be hashable, and callers must not change what it returns.

    An answer holds while the model and the `age` stay the same.
    """

    def decorate(function: Callable[Concatenate[Store, P], T]) -> Callable[Concatenate[Store, P], T]:
        answers: OrderedDict[Hashable, T] = OrderedDict()
        lock = Lock()

        @wraps(function)
        def recall(store: Store, /, *args: P.args, **kwargs: P.kwargs) -> T:
            if not store.is_snapshot:  # A change may yet be undone, and its number used again.
                return function(store, *args, **kwargs)
            question = (store.state.token, age(store), args, tuple(kwargs.items()))
            with lock:
                if question in answers:
                    answers.move_to_end(question)
                    return answers[question]
            answer = function(store, *args, **kwargs)
            with lock:
                answers[question] = answer
                if len(answers) > most:
                    answers.popitem(last=False)
            return answer

        return recall

    return decorate
