from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("planner", "0005_statements_and_studies"),
    ]

    operations = [
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(auto_now_add=True, db_index=True, verbose_name="when")),
                ("user", models.CharField(max_length=150, verbose_name="who")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("rates", "Fleet and rates"),
                            ("plan", "Plan"),
                            ("statement", "Statement"),
                            ("settings", "Settings"),
                            ("access", "Access"),
                        ],
                        max_length=10,
                    ),
                ),
                ("subject", models.TextField()),
                ("text", models.TextField(verbose_name="what")),
            ],
            options={
                "verbose_name": "change log entry",
                "verbose_name_plural": "change log entries",
                "ordering": ["-id"],
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="Process",
            fields=[
                ("name", models.CharField(max_length=300, primary_key=True, serialize=False)),
                ("is_worker", models.BooleanField()),
                (
                    "key_digest",
                    models.CharField(
                        help_text="Tells whether two SECRET_KEYs agree.", max_length=64
                    ),
                ),
                ("seen_at", models.DateTimeField()),
            ],
        ),
    ]
