from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from planner.importing import exporting
from planner.importing.kinds import KINDS, ORDERS
from planner.management.arguments import day
from planner.models import Company
from planner.runtime.database import require_schema
from planner.spreadsheets import csv_lines


class Command(BaseCommand):
    help = "Prints records as CSV in UTF-8, in the form that import reads."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=KINDS, metavar="KIND", help=", ".join(KINDS))
        parser.add_argument("--date", help="only the orders of YYYY-MM-DD, today or tomorrow")

    def handle(self, *args: Any, **options: Any) -> None:
        require_schema()
        kind, date = KINDS[options["kind"]], day(options["date"]) if options["date"] else None
        if date and kind is not ORDERS:
            raise CommandError("--date is for orders alone", returncode=2)
        if hasattr(self.stdout, "reconfigure"):
            self.stdout.reconfigure(encoding="utf-8")
        for text in csv_lines(exporting.headers(kind, Company.load()), exporting.rows(kind, date)):
            self.stdout.write(text, ending="")
