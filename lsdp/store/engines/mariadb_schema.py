"""Creates each MariaDB table and its indexes in one statement, since every statement is flushed to disk."""

from typing import Any

from django.db.backends.mysql.schema import DatabaseSchemaEditor
from django.db.models import Model


class InlineIndexEditor(DatabaseSchemaEditor):
    """A schema editor that declares the indexes of single fields inside CREATE TABLE."""

    def table_sql(self, model: type[Model]) -> tuple[str, list[Any]]:
        sql, parameters = super().table_sql(model)
        indexes = ""
        for field in model._meta.local_fields:
            if getattr(field, "db_index", False) and not field.unique:
                indexes += f", INDEX ({self.quote_name(str(field.column))})"
        return f"{sql.removesuffix(')')}{indexes})", parameters

    def _model_indexes_sql(self, model: type[Model]) -> list[Any]:
        """Return statements for only the indexes of `Meta`, since `table_sql` has made the others."""
        return [index.create_sql(model, self) for index in model._meta.indexes]
