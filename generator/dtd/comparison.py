"""Whether one content model allows all that another does."""

from collections.abc import Callable

from generator.dtd.content import TEXT
from generator.dtd.declarations import Content, ElementType

_MOST_PAIRS = 20_000


def allows_all_of(wider: ElementType, narrower: ElementType, renamed: Callable[[str], str] = str) -> bool:
    """`renamed` gives the name in `wider` of each child of `narrower`. Where that takes too long to tell, False."""
    if wider.content is Content.ANY or narrower.content is Content.ANY:
        return wider.content is Content.ANY
    if narrower.start is None:
        return wider.start is None or wider.start.is_complete
    if wider.start is None:
        return False
    queue = [(narrower.start, wider.start)]
    seen = set(queue)
    for inner, outer in queue:
        if (inner.is_complete and not outer.is_complete) or len(seen) > _MOST_PAIRS:
            return False
        for name in inner.allowed():
            then, there = inner.after(name), outer.after(name if name == TEXT else renamed(name))
            if then is None or there is None:
                return False
            if (then, there) not in seen:
                seen.add((then, there))
                queue.append((then, there))
    return True
