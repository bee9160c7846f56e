"""Long lists, a page at a time."""

from typing import Any

from ninja import Field, Schema

from lsdp.api.access import Request


class Paging(Schema):
    limit: int = Field(50, ge=1, le=1_000)
    offset: int = Field(0, ge=0, le=10**12)

    def page(self, request: Request, items: list[Any], total: int) -> dict[str, Any]:
        onward = request.GET.copy()
        onward["offset"] = str(self.offset + self.limit)
        following = f"{request.path}?{onward.urlencode()}" if self.offset + self.limit < total else None
        return {"items": items, "total": total, "offset": self.offset, "limit": self.limit, "next": following}


class Page(Schema):
    total: int
    offset: int
    limit: int
    next: str | None
