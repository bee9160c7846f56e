"""Keeps the store's tables out of the site's database, and the site's out of the stations'."""

from typing import Any

STATION_ALIAS_PREFIX = "station:"


class StationRouter:
    def allow_migrate(self, db: str, app_label: str, **hints: Any) -> bool:
        return db.startswith(STATION_ALIAS_PREFIX) == (app_label in ("store", "station"))
