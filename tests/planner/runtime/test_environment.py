import pytest

from planner.runtime import SetupError, environment


def test_the_secret_key_is_made_once_and_kept_private(tmp_path):
    home = tmp_path / "new home"
    assert environment.secret_key(home) == environment.secret_key(home)
    assert [path.stat().st_mode & 0o077 for path in (home, *home.iterdir())] == [0, 0]


def test_an_empty_key_file_is_named(tmp_path):
    (tmp_path / "secret_key").touch()
    with pytest.raises(SetupError, match="secret_key is empty"):
        environment.secret_key(tmp_path)


def test_a_data_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SetupError, match="Set FLEETPLAN_HOME"):
        environment.secret_key(tmp_path / "file" / "home")


@pytest.mark.parametrize(
    "url",
    ["sqlite:///day.db", "mysql://u:secret@h/d", "postgresql://u:secret@h:x/d", "postgres://h"],
)
def test_a_bad_database_url_is_refused_without_showing_it(monkeypatch, tmp_path, url):
    monkeypatch.setenv("DATABASE_URL", url)
    with pytest.raises(SetupError, match="DATABASE_URL must look like") as raised:
        environment.database(tmp_path)
    assert "secret" not in str(raised.value)
