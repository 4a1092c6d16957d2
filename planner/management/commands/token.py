from argparse import ArgumentParser
from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import BaseCommand, CommandError
from rest_framework.authtoken.models import Token

from planner.runtime.database import require_schema


class Command(BaseCommand):
    help = "Prints a user's API token, and makes one if there is none."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user", metavar="USER")
        parser.add_argument("--revoke", action="store_true", help="end it, and print none")

    def handle(self, *args: Any, **options: Any) -> None:
        require_schema()
        if options["revoke"] and User.objects.filter(username=options["user"]).exists():
            count, _ = Token.objects.filter(user__username=options["user"]).delete()
            self.stdout.write("The token is revoked." if count else "That user has no token.")
            return
        user = User.objects.filter(username=options["user"], is_active=True).first()
        if user is None:
            raise CommandError(f"there is no active user {options['user']!r}", returncode=2)
        self.stdout.write(Token.objects.get_or_create(user=user)[0].key)
