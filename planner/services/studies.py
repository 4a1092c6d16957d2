"""Plans past days again with the same fleet and with another, a task for each day.

Both get the same seeds and the same number of steps, from no start, so neither has an advantage.
"""

import datetime
import logging
import time
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.db import connection, transaction
from django.db.models import F
from django.db.models.functions import Now

import optimizer
from optimizer.formats.problem_json import vehicle_from_json, vehicle_to_json
from planner import queueing
from planner.locks import lock_studies
from planner.models import Company, Depot, InternalVehicle, Plan, Study, StudyDay
from planner.reports.selection import Selection
from planner.services import Refused
from planner.services.claims import MOST_ATTEMPTS, NO_DATABASE, SILENCE, patiently
from planner.services.day import as_vehicle
from planner.services.fleet_use import HELD
from planner.services.frozen import frozen_problem

SEEDS = (1, 2)
EFFORTS = {"quick": 40_000, "normal": 200_000, "thorough": 1_000_000}
MOST_DAYS, MOST_ADDED = 366, 50
# For a van with no limit on volume, on a day whose orders have one.
ANY_VOLUME = Decimal(10) ** 12
BEAT_SECONDS = 5

logger = logging.getLogger(__name__)


@transaction.atomic
def start_study(
    *,
    first_day: datetime.date,
    last_day: datetime.date,
    daily_cost: Decimal,
    add: int = 0,
    like: InternalVehicle | None = None,
    depot: Depot | None = None,
    remove: Sequence[InternalVehicle] = (),
    effort: str = "normal",
    by: str = "",
) -> Study:
    if not (add or remove):
        raise Refused("Add or remove at least one vehicle.")
    if add and like is None:
        raise Refused("Say which vehicle the new ones are like.")
    plans = list(Selection(first_day, last_day).plans().values_list("pk", "date"))
    if not 1 <= len(plans) <= MOST_DAYS:
        raise Refused(
            f"A study takes 1 to {MOST_DAYS} published days, and this period has {len(plans):,}."
        )
    added, words, company = [], [], Company.load()
    home = (depot or like.depot) if add and like else None
    if add and like:
        vehicle = replace(
            as_vehicle(like.code, like, 2, ANY_VOLUME), depot=home.code if home else None
        )
        added = [vehicle_to_json(vehicle)] * add
        words.append(f"{add} more like {like.code}" + (f" at {home.name}" if home else ""))
    words += [f"without {', '.join(each.code for each in remove)}"] if remove else []
    text = ", ".join(words)
    study = Study.objects.create(
        first_day=first_day,
        last_day=last_day,
        text=text[0].upper() + text[1:],
        added=added,
        home={"name": home.name, "place": [home.lat, home.lon]} if home else {},
        removed=sorted({(each.pk, each.code) for each in remove}),
        daily_cost=daily_cost,
        effort=EFFORTS[effort],
        currency=company.currency,
        distance_unit=company.distance_unit,
        created_by=by,
    )
    StudyDay.objects.bulk_create(StudyDay(study=study, plan_id=pk, date=date) for pk, date in plans)
    resume()
    return study


def stop_study(*, study: Study) -> None:
    Study.objects.filter(pk=study.pk).update(is_stopped=True)


def resume() -> None:
    """Queue the next day, unless one is under way. Studies take one worker between them."""
    if _open_days().exists() and not _is_busy():
        queueing.enqueue_once("study_a_day", queue=queueing.LONG)


def study_a_day() -> None:
    """Then it queues itself behind whatever waits."""
    with transaction.atomic():
        lock_studies()
        day = None if _is_busy() else _open_days().order_by("study", "date").first()
        if day is None:
            return
        held = StudyDay.objects.filter(pk=day.pk)
        held.update(begun_at=Now(), attempts=F("attempts") + 1)
    fields: dict[str, Any] = {"obstacle": f"Its worker stopped {MOST_ATTEMPTS} times."}
    try:
        fields = _compare(day) if day.attempts < MOST_ATTEMPTS else fields
    except (optimizer.ProblemError, Refused) as error:
        fields = {"obstacle": f"Not compared: {error}."}
    except NO_DATABASE:
        # The day is taken up again once its beat is missed.
        raise
    except Exception as error:
        logger.exception("Study %s failed on %s.", day.study_id, day.date)
        fields = {"obstacle": f"The search failed ({type(error).__name__})."}
    patiently(lambda: held.filter(study__is_stopped=False).update(**fields, is_done=True))
    held.update(begun_at=None)
    resume()


def _open_days() -> Any:
    return StudyDay.objects.filter(is_done=False, study__is_stopped=False)


def _is_busy() -> bool:
    return bool(_open_days().filter(begun_at__gt=Now() - SILENCE).exists())


def _compare(day: StudyDay) -> dict[str, Any]:
    study, plan = day.study, day.plan
    if (plan.currency, plan.distance_unit) != (study.currency, study.distance_unit):
        return {"obstacle": "Not compared: the day has another currency or unit."}
    problem = frozen_problem(plan)
    # A vehicle that was held for a locked route stands for its present self, if that is there.
    vehicles = tuple(
        each
        for each in problem.vehicles
        if not each.id.endswith(HELD) or each.id.removesuffix(HELD) not in problem.vehicle_by_id
    )
    same, beat = replace(problem, vehicles=vehicles), _Beat(day)
    runs = {"baseline": same, "changed": _changed(same, plan, study)}
    return {
        name: [
            [float(found.cost), len(found.unassigned)]
            for seed in SEEDS
            for found in [
                optimizer.solve(each, iterations=study.effort, seed=seed, threads=1, progress=beat)
            ]
        ]
        for name, each in runs.items()
    }


def _changed(problem: optimizer.Problem, plan: Plan, study: Study) -> optimizer.Problem:
    ids = {key: names.get("internal_vehicle_id") for key, names in plan.fleet.items()}
    removed = dict(study.removed)
    for code in (code for pk, code in removed.items() if pk not in ids.values()):
        raise Refused(f"{code} was not in that day’s fleet")
    kept = [each for each in problem.vehicles if ids[each.id] not in removed]
    for number, entry in enumerate(study.added, 1):
        home = {"depot": _depot_then(plan, entry["depot"], study.home)} if study.home else {}
        vehicle = vehicle_from_json(entry | home | {"id": f"(added {number})"})
        kept.append(replace(vehicle, capacity=vehicle.capacity[: problem.load_kinds]))
    cap = problem.max_internal_vehicles
    return replace(
        problem,
        vehicles=tuple(kept),
        max_internal_vehicles=None if cap is None else cap + len(study.added),
    )


def _depot_then(plan: Plan, code: str, home: dict[str, Any]) -> str:
    """Its code may have changed since."""
    for then, depot in sorted(plan.depots.items(), key=lambda item: item[0] != code):
        if (
            then == code
            or depot["name"] == home["name"]
            or [depot["lat"], depot["lon"]] == home["place"]
        ):
            return str(then)
    raise Refused(f"{home['name']} was no depot then")


class _Beat:
    """Shows that the day is being worked on, and ends the search if the study is stopped."""

    def __init__(self, day: StudyDay) -> None:
        self._held = _open_days().filter(pk=day.pk)
        self._last, self._is_over = time.monotonic(), False

    def __call__(self, _: optimizer.Progress) -> bool:
        if time.monotonic() - self._last > BEAT_SECONDS:
            self._last = time.monotonic()
            try:
                self._is_over = not self._held.update(begun_at=Now())
            except NO_DATABASE:
                connection.close()
        return self._is_over
