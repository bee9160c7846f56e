"""The API's endpoint for translating."""

from typing import Any

from ninja import Field, Query, Router, Schema

from lsdp.api.access import Request, open_for_reading
from lsdp.modules.panlex import translating

router = Router(tags=["PanLex"])


# The schemas and the endpoint are described in comments, since a docstring would be published in the OpenAPI document.
# What to translate.
class Question(Schema):
    text: str
    source: str = Field(alias="from", description="The UID of a variety.")
    target: str = Field(alias="to")
    distance: int = Field(1, ge=1, le=2, description="With 2, inferred translations too.")


# The expression that an inferred translation goes through, and the sources of its two steps.
class Path(Schema):
    text: str
    variety: str
    sources: list[str]


# One translation, with its evidence.
class Translation(Schema):
    text: str
    variety: str
    distance: int
    score: int
    arithmetic_score: int
    sources: list[str]
    paths: list[Path]


@router.get("/stations/{station}/translate", response=list[Translation], operation_id="lsdp_api_translate")
def translate(request: Request, station: str, question: Query[Question]) -> Any:
    with open_for_reading(request, station) as store:
        answer = translating.translate(store, question.text, question.source, question.target, question.distance)
    return [translation.as_json() for translation in answer.translations]
