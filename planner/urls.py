import datetime

from django.contrib import admin
from django.contrib.auth.views import LoginView, LogoutView
from django.urls import include, path, register_converter
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from planner.views import (
    compare,
    day,
    driving,
    edits,
    errors,
    history,
    imports,
    inputs,
    places,
    plans,
    ranking,
    sending,
    statements,
    studies,
)


class DateConverter:
    regex = r"\d{4}-\d{2}-\d{2}"

    def to_python(self, value: str) -> datetime.date:
        date = datetime.date.fromisoformat(value)
        if not datetime.date.min < date < datetime.date.max:
            raise ValueError("A day's page links to the days before and after it.")
        return date

    def to_url(self, value: datetime.date | str) -> str:
        return str(value)


register_converter(DateConverter, "date")

urlpatterns = [
    path("", day.home, name="home"),
    path("days/<date:date>/", day.day, name="day"),
    path("days/<date:date>/plan/", plans.start, name="plan-start"),
    path("days/<date:date>/orders/", inputs.save_order, name="order-save"),
    path("days/<date:date>/orders/<int:order_id>/", inputs.change_order, name="order-change"),
    path(
        "days/<date:date>/vehicles/<int:vehicle_id>/",
        inputs.vehicle_availability,
        name="vehicle-day",
    ),
    path(
        "days/<date:date>/contractors/<int:contractor_id>/",
        inputs.contractor_availability,
        name="contractor-day",
    ),
    path("plans/<int:plan_id>/progress/", plans.progress, name="plan-progress"),
    path("plans/<int:plan_id>/stop/", plans.stop, name="plan-stop"),
    path("plans/<int:plan_id>/publish/", plans.publish, name="plan-publish"),
    path("plans/<int:plan_id>/edit/", edits.edit, name="plan-edit"),
    path("plans/<int:plan_id>/changes/", edits.changes, name="plan-changes"),
    path("plans/<int:plan_id>/places/", edits.places, name="plan-places"),
    path("plans/<int:plan_id>/routes/<int:number>/", edits.route, name="plan-route"),
    path("plans/<int:plan_id>/routes/<int:number>/quotes/", edits.quotes, name="plan-quotes"),
    path("plans/<int:plan_id>/compare/<int:other_id>/", compare.compare, name="plan-compare"),
    path("plans/<int:plan_id>/send/", sending.send, name="plan-send"),
    path("plans/<int:plan_id>/links/", sending.links, name="plan-links"),
    path("plans/<int:plan_id>/sheets/", sending.sheets, name="plan-sheets"),
    path("plans/<int:plan_id>/booking/", sending.booking, name="plan-booking"),
    path("plans/<int:plan_id>/routes.<slug:ending>", sending.export, name="plan-export"),
    path("drive/<slug:token>/", driving.drive, name="drive"),
    path("history/", history.report, name="history"),
    path("history/calendar/", history.month, name="history-calendar"),
    path("history/routes/", history.routes, name="history-routes"),
    path("customers/", history.customers, name="customers"),
    path("customers/<int:customer_id>/", history.customer, name="customer"),
    path("statements/", statements.overview, name="statements"),
    path("statements/open/", statements.open_statement, name="statement-open"),
    path("statements/<int:statement_id>/", statements.statement, name="statement"),
    path("statements/<int:statement_id>/change/", statements.change, name="statement-change"),
    path("studies/", studies.overview, name="studies"),
    path("studies/<int:study_id>/", studies.study, name="study"),
    path("studies/<int:study_id>/stop/", studies.stop, name="study-stop"),
    path("import/", imports.overview, name="imports"),
    path("import/<slug:kind>/", imports.choose, name="import"),
    path("import/<slug:kind>/<int:upload_id>/", imports.check, name="import-preview"),
    path("import/<slug:kind>/template.<slug:ending>", imports.template, name="import-template"),
    path("export/<slug:kind>.<slug:ending>", imports.export, name="export"),
    path("places/", places.places, name="places"),
    path("places/<int:customer_id>/", places.pin, name="place-pin"),
    path("places/look-up/", places.look_up, name="places-look-up"),
    path("ranking/", ranking.ranking, name="ranking"),
    path("ranking/weights/", ranking.set_weights, name="ranking-weights"),
    path("ranking/judgments/", ranking.set_judgments, name="ranking-judgments"),
    path("login/", LoginView.as_view(redirect_authenticated_user=True), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("admin/", admin.site.urls),
    path("api/v1/", include("planner.api.urls")),
    path("api/schema/", SpectacularAPIView.as_view(), name="schema"),
    path("api/docs/", SpectacularSwaggerSplitView.as_view(), name="api-docs"),
]
handler400, handler404, handler500 = errors.bad_request, errors.not_found, errors.server_error
