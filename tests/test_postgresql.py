import psycopg
import pytest


@pytest.mark.postgresql
def test_a_killed_postgresql_drops_its_clients_and_keeps_only_what_was_committed(own_postgresql):
    client = psycopg.connect(own_postgresql.url)
    client.execute("CREATE TABLE kept AS SELECT 1 AS number")
    client.commit()
    client.execute("INSERT INTO kept VALUES (2)")
    own_postgresql.kill()
    with pytest.raises(psycopg.OperationalError):
        client.commit()
    own_postgresql.start()
    with psycopg.connect(own_postgresql.url) as client:
        assert client.execute("SELECT number FROM kept").fetchall() == [(1,)]
