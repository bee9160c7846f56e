"""Keeps the store's tables out of the site's database, and the site's out of the stations'."""

from typing import Any

STATION_ALIAS_PREFIX = "station:"
# The store's own tables, and those that are generated from a DTD.
_STATION_APPS = ("store", "station")


class StationRouter:
    """The database router, which tells a station's connection by the prefix of its alias."""

    def allow_migrate(self, db: str, app_label: str, **hints: Any) -> bool:
        is_station_database = db.startswith(STATION_ALIAS_PREFIX)
        is_station_app = app_label in _STATION_APPS
        return is_station_database == is_station_app
