"""Django's PostgreSQL backend, with the embedded server started before the first connection."""

from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.db.backends.postgresql import base, client

from planner.runtime.pg_programs import installation
from planner.runtime.postgres import server


class DatabaseClient(client.DatabaseClient):
    def runshell(self, parameters: Iterable[str]) -> None:
        embedded = server(settings.FLEETPLAN_HOME)
        embedded.join()
        type(self).executable_name = str(installation(embedded.version) / "bin" / "psql")
        super().runshell(parameters)


class DatabaseWrapper(base.DatabaseWrapper):
    client_class = DatabaseClient

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        server(settings.FLEETPLAN_HOME).join()
        return super().get_new_connection(conn_params)
