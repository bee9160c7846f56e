"""Long lists, a page at a time."""

from typing import Any

from ninja import Field, Schema

from lsdp.api.access import Request


class Paging(Schema):
    """Which part of a long list is asked for."""

    limit: int = Field(50, ge=1, le=1_000)
    offset: int = Field(0, ge=0, le=10**12)

    @property
    def end(self) -> int:
        """The offset of the next page."""
        return self.offset + self.limit

    def page(self, request: Request, items: list[Any], total: int) -> dict[str, Any]:
        """The body of a response that has these items, out of `total`."""
        next_url = None
        if self.end < total:
            parameters = request.GET.copy()
            parameters["offset"] = str(self.end)
            next_url = f"{request.path}?{parameters.urlencode()}"
        return {"items": items, "total": total, "offset": self.offset, "limit": self.limit, "next": next_url}


class Page(Schema):
    """A part of a long list. `next` is the URL of the next part."""

    total: int
    offset: int
    limit: int
    next: str | None
