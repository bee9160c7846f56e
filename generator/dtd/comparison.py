"""Whether one content model allows all that another does."""

from collections.abc import Callable

from generator.dtd.content import TEXT
from generator.dtd.declarations import Content, ElementType

_MOST_PAIRS = 20_000


def allows_all_of(wider: ElementType, narrower: ElementType, renamed: Callable[[str], str] = str) -> bool:
    """Whether all content that is valid for `narrower` is valid for `wider`. False if that takes too long to tell.

    `renamed` gives the name in `wider` of each child of `narrower`.
    """
    if wider.content is Content.ANY:
        return True
    if narrower.content is Content.ANY:
        return False
    if narrower.start is None:
        return wider.start is None or wider.start.is_complete
    if wider.start is None:
        return False

    # Walk both automata in step, through every pair of states that the same children lead to.
    queue = [(narrower.start, wider.start)]
    seen = set(queue)
    for narrow_state, wide_state in queue:
        if narrow_state.is_complete and not wide_state.is_complete:
            return False
        if len(seen) > _MOST_PAIRS:
            return False
        for name in narrow_state.allowed():
            next_narrow = narrow_state.after(name)
            next_wide = wide_state.after(name if name == TEXT else renamed(name))
            if next_narrow is None or next_wide is None:
                return False
            pair = (next_narrow, next_wide)
            if pair not in seen:
                seen.add(pair)
                queue.append(pair)
    return True
