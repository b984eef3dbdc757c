from shuntplan._formats.results.options import read_routes, write_routes
from shuntplan._shunting.routes import list_routes
from tests.support.random_yards import random_night


def test_routes_read_back_as_they_were_written(tmp_path):
    listed = list_routes(random_night(2))
    assert any(route.through for route in listed)
    for routes in (listed, ()):
        write_routes(tmp_path / "routes.parquet", routes)
        assert read_routes(tmp_path / "routes.parquet") == routes
