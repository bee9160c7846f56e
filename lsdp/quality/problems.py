"""A station's problems, grouped by their code."""

from dataclasses import dataclass

from django.db.models import Count

from lsdp.store.database import Store
from lsdp.store.models import Problem
from lsdp.store.problems import Code


@dataclass(frozen=True)
class ProblemGroup:
    code: Code
    count: int


def problem_groups(store: Store) -> list[ProblemGroup]:
    """The commonest first."""
    counts = store.objects(Problem).values_list("code").annotate(count=Count("id")).order_by("-count", "code")
    return [ProblemGroup(Code(code), count) for code, count in counts]
