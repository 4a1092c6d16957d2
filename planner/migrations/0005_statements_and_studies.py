from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.db.models.expressions
from django.db import migrations, models

import planner.models.fields

FILL = [
    """
    UPDATE planner_route route SET
        stop_count = (SELECT count(*) FROM planner_stop WHERE route_id = route.id),
        payee = (plan.fleet -> route.vehicle_key ->> 'contractor_id')::bigint
    FROM planner_plan plan WHERE plan.id = route.plan_id
    """,
    """
    UPDATE planner_plan plan SET unassigned_orders = (
        SELECT count(*) FROM planner_delivery delivery
        JOIN planner_stop stop ON stop.id = delivery.stop_id
        WHERE delivery.plan_id = plan.id AND stop.route_id IS NULL
    ) WHERE cost IS NOT NULL
    """,
    # An index cannot be made while checks on these rows are pending.
    "SET CONSTRAINTS ALL IMMEDIATE",
]


class Migration(migrations.Migration):
    dependencies = [
        ("planner", "0004_dispatching"),
    ]

    operations = [
        migrations.CreateModel(
            name="Adjustment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reason", models.CharField(max_length=200)),
                (
                    "amount",
                    models.DecimalField(
                        decimal_places=2, help_text="Below zero for a deduction.", max_digits=14
                    ),
                ),
                ("created_by", models.CharField(blank=True, max_length=150)),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Statement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "payee",
                    models.BigIntegerField(
                        help_text="The contractor's id, which outlasts the contractor."
                    ),
                ),
                ("contractor_code", models.CharField(max_length=64)),
                ("contractor_name", models.CharField(max_length=200)),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("currency", models.CharField(max_length=3)),
                ("distance_unit", models.CharField(max_length=2)),
                ("invoice_number", models.CharField(blank=True, max_length=100)),
                (
                    "invoiced",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=14,
                        null=True,
                        verbose_name="invoiced amount",
                    ),
                ),
                ("created_by", models.CharField(blank=True, max_length=150)),
                ("settled_at", models.DateTimeField(blank=True, null=True)),
                ("settled_by", models.CharField(blank=True, max_length=150)),
            ],
            options={
                "ordering": ["-last_day", "contractor_name", "-id"],
                "permissions": [("settle_statement", "Can settle statement")],
            },
        ),
        migrations.CreateModel(
            name="StatementLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("payee", models.BigIntegerField()),
                ("currency", models.CharField(max_length=3)),
                ("date", models.DateField()),
                ("plan_number", models.BigIntegerField(blank=True, null=True)),
                ("route_number", models.PositiveIntegerField(blank=True, null=True)),
                ("vehicle", models.CharField(blank=True, max_length=64)),
                ("depot", models.CharField(blank=True, max_length=200)),
                ("stops", models.IntegerField()),
                ("distance", models.DecimalField(decimal_places=1, max_digits=20)),
                ("hours", models.DecimalField(decimal_places=2, max_digits=20)),
                ("fixed_charge", models.DecimalField(decimal_places=2, max_digits=30)),
                ("distance_charge", models.DecimalField(decimal_places=2, max_digits=30)),
                ("hours_charge", models.DecimalField(decimal_places=2, max_digits=30)),
                ("stops_charge", models.DecimalField(decimal_places=2, max_digits=30)),
                ("top_up_charge", models.DecimalField(decimal_places=2, max_digits=30)),
                ("cost", models.DecimalField(decimal_places=2, max_digits=30)),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Study",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("text", models.TextField(help_text="The change to the fleet, in words.")),
                (
                    "added",
                    models.JSONField(default=list, help_text="Vehicles as in a problem file."),
                ),
                (
                    "home",
                    models.JSONField(
                        default=dict, help_text="Their depot's name and place, if they have one."
                    ),
                ),
                (
                    "removed",
                    models.JSONField(
                        default=list, help_text="The id and the code of each own vehicle."
                    ),
                ),
                (
                    "daily_cost",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="Of owning one vehicle, for each day that is compared.",
                        max_digits=13,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                    ),
                ),
                ("effort", models.PositiveIntegerField(help_text="Search steps in each run.")),
                ("currency", models.CharField(max_length=3)),
                ("distance_unit", models.CharField(max_length=2)),
                ("is_stopped", models.BooleanField(default=False)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("created_by", models.CharField(blank=True, max_length=150)),
            ],
            options={
                "verbose_name_plural": "studies",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="StudyDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("baseline", models.JSONField(default=list)),
                ("changed", models.JSONField(default=list)),
                ("is_done", models.BooleanField(default=False)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                (
                    "worker",
                    models.CharField(blank=True, help_text="Only it may write.", max_length=300),
                ),
                ("heartbeat", models.DateTimeField(blank=True, null=True)),
                ("obstacle", models.TextField(blank=True, help_text="Why it cannot be compared.")),
            ],
            options={
                "ordering": ["date"],
            },
        ),
        migrations.AddField(
            model_name="plan",
            name="unassigned_orders",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="route",
            name="payee",
            field=models.BigIntegerField(
                blank=True,
                db_index=True,
                help_text="The contractor's id, which outlasts the contractor.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="route",
            name="stop_count",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AlterField(
            model_name="order",
            name="date",
            field=models.DateField(
                db_index=True,
                help_text="The day of delivery.",
                validators=[planner.models.fields.check_year],
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["-date", "reference"], name="orders_in_list_order"),
        ),
        migrations.AddIndex(
            model_name="outcome",
            index=models.Index(
                condition=models.Q(("status", "failed")), fields=["date"], name="failures"
            ),
        ),
        migrations.AddConstraint(
            model_name="statement",
            constraint=models.CheckConstraint(
                condition=models.Q(("first_day__lte", models.F("last_day"))),
                name="statement_first_day_to_last_day",
                violation_error_message="“Last day” cannot be before “First day”.",
            ),
        ),
        migrations.AddField(
            model_name="adjustment",
            name="statement",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="adjustments",
                to="planner.statement",
            ),
        ),
        migrations.AddField(
            model_name="statementline",
            name="statement",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="lines",
                to="planner.statement",
            ),
        ),
        migrations.AddField(
            model_name="studyday",
            name="plan",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="planner.plan"
            ),
        ),
        migrations.AddField(
            model_name="studyday",
            name="study",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="days", to="planner.study"
            ),
        ),
        migrations.AddConstraint(
            model_name="statementline",
            constraint=models.UniqueConstraint(
                fields=("payee", "currency", "date", "route_number"), name="route_billed_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="statementline",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "cost",
                        django.db.models.expressions.CombinedExpression(
                            django.db.models.expressions.CombinedExpression(
                                django.db.models.expressions.CombinedExpression(
                                    django.db.models.expressions.CombinedExpression(
                                        models.F("fixed_charge"), "+", models.F("distance_charge")
                                    ),
                                    "+",
                                    models.F("hours_charge"),
                                ),
                                "+",
                                models.F("stops_charge"),
                            ),
                            "+",
                            models.F("top_up_charge"),
                        ),
                    )
                ),
                name="statementline_charges_add_up",
                violation_error_message="The cost is the sum of its parts.",
            ),
        ),
        migrations.RunSQL([*FILL], migrations.RunSQL.noop),
    ]
