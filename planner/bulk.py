"""Writes many rows by COPY. Django's bulk_create spends several times as long on spelling SQL."""

from collections.abc import Collection, Sequence
from typing import Any

from django.db import connection, models, transaction
from psycopg.types.json import Jsonb


def insert(records: Sequence[models.Model]) -> None:
    """Records of one model, which get their ids. No field's `pre_save` is run."""
    if not records:
        return
    meta = records[0]._meta
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)",
            [meta.db_table, len(records)],
        )
        for record, (number,) in zip(records, cursor.fetchall(), strict=True):
            record.pk, record._state.adding, record._state.db = number, False, connection.alias
        _copy(cursor, meta.db_table, records, meta.concrete_fields)


@transaction.atomic(savepoint=False)
def update(records: Sequence[models.Model], names: Collection[str]) -> None:
    if not records or not names:
        return
    meta = records[0]._meta
    fields = [field for field in meta.concrete_fields if field.primary_key or field.name in names]
    changes = ", ".join(f'"{each.column}" = fresh."{each.column}"' for each in fields[1:])
    with connection.cursor() as cursor:
        cursor.execute(
            f"CREATE TEMP TABLE fresh AS SELECT {_columns(fields)} FROM {meta.db_table} LIMIT 0"
        )
        _copy(cursor, "fresh", records, fields)
        cursor.execute(f"UPDATE {meta.db_table} t SET {changes} FROM fresh WHERE t.id = fresh.id")
        cursor.execute("DROP TABLE fresh")


def _copy(cursor: Any, table: str, records: Sequence[models.Model], fields: Sequence[Any]) -> None:
    links = [field for field in fields if field.is_relation]
    with (
        connection.wrap_database_errors,
        cursor.copy(f"COPY {table} ({_columns(fields)}) FROM STDIN") as copy,
    ):
        for record in records:
            values = record.__dict__
            for link in links:
                # What it points to may have had no id when it was set.
                if values[link.attname] is None and (target := link.get_cached_value(record, None)):
                    values[link.attname] = target.pk
            copy.write_row(
                [
                    Jsonb(values[each.attname])
                    if isinstance(each, models.JSONField)
                    else values[each.attname]
                    for each in fields
                ]
            )


def _columns(fields: Sequence[Any]) -> str:
    return ", ".join(f'"{field.column}"' for field in fields)
