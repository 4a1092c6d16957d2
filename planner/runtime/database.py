"""Gets the database ready for a command."""

import os
import secrets

from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from planner.runtime import SetupError


def connect() -> None:
    try:
        connection.ensure_connection()
    except OperationalError as error:
        cause = str(error).splitlines()[0]
        raise SetupError(f"cannot connect to the database: {cause}") from None


def migrate() -> None:
    connect()
    call_command("migrate", interactive=False, verbosity=0)


def require_schema() -> None:
    """Set up an empty database, but leave the upgrade of one with data to the administrator."""
    connect()
    executor = MigrationExecutor(connection)
    if not executor.loader.applied_migrations:
        migrate()
    elif executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise SetupError(
            "the database needs an upgrade: run `fleetplan up` or `fleetplan migrate`."
        )


def create_first_admin() -> str | None:
    """Make `admin` where there is no superuser yet, and say how to log in."""
    if User.objects.filter(is_superuser=True).exists() or User.objects.filter(username="admin"):
        return None
    chosen = os.environ.get("FLEETPLAN_ADMIN_PASSWORD")
    password = chosen or secrets.token_urlsafe(12)
    User.objects.create_superuser("admin", password=password)
    if chosen:
        return "Log in as admin, with the password in FLEETPLAN_ADMIN_PASSWORD."
    return f"Log in as admin. This is shown only once.\n  Password: {password}"
