"""Creates each MariaDB table and its indexes in one statement, since every statement is flushed to disk."""

from typing import Any

from django.db.backends.mysql.schema import DatabaseSchemaEditor
from django.db.models import Model


class InlineIndexEditor(DatabaseSchemaEditor):
    def table_sql(self, model: type[Model]) -> tuple[str, list[Any]]:
        sql, parameters = super().table_sql(model)
        indexed = (
            field for field in model._meta.local_fields if getattr(field, "db_index", False) and not field.unique
        )
        indexes = "".join(f", INDEX ({self.quote_name(str(field.column))})" for field in indexed)
        return f"{sql.removesuffix(')')}{indexes})", parameters

    def _model_indexes_sql(self, model: type[Model]) -> list[Any]:
        return [index.create_sql(model, self) for index in model._meta.indexes]
