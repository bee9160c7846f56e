"""Sets a site up on first use, and after an upgrade."""

from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from customisation.errors import Refusal
from lsdp.store.engines import current_engine

_LOCK_WAIT_SECONDS = 300


def prepare_site() -> None:
    """Create the site's database if it is missing, and apply any migrations that it lacks."""
    engine = current_engine()
    try:
        engine.prepare_site()
        with engine.lock("site", _LOCK_WAIT_SECONDS):
            executor = MigrationExecutor(connection)
            if executor.migration_plan(executor.loader.graph.leaf_nodes()):
                call_command("migrate", verbosity=0, skip_checks=True)
    except DatabaseError as error:
        remedy = "Check LSDP_HOME and LSDP_DATABASE_URL, and that the database server is running."
        raise Refusal(f"The site's database cannot be used: {error.args[-1]}. {remedy}") from None
