from typing import Any

from django.core.management.base import BaseCommand

from optimizer.phrases import counted
from planner.models import RoadPlace
from planner.runtime.database import require_schema


class Command(BaseCommand):
    help = "Empties the cache of road distances, for a new map. Plans keep the legs that they used."

    def handle(self, *args: Any, **options: Any) -> None:
        require_schema()
        self.stdout.write(
            f"Forgot the roads of {counted(RoadPlace.objects.all().delete()[0], 'place')}."
        )
