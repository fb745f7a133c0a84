"""The Dockerfile, the compose file and the guide name only commands and settings that exist."""

import argparse
import json
import re
import tomllib
from importlib import import_module

import pytest
import yaml

from allowance_tracking.environment import DEFAULT_PORT
from tests.allowance_tracking.operating.asking import samples
from tests.processes import CHECKOUT

DOCKERFILE = (CHECKOUT / "Dockerfile").read_text()
GUIDE = (CHECKOUT / "docs/guides/operator.md").read_text()
REFERENCE = (CHECKOUT / "docs/reference/settings.md").read_text()
SERVICES = yaml.safe_load((CHECKOUT / "compose.yaml").read_text())["services"]
PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())
OURS = ("web", "worker", "beat")


def settings_that_are_read():
    package = CHECKOUT / "allowance_tracking"
    sources = [
        *package.glob("settings/*.py"),
        package / "environment.py",
        package / "startup.py",
        CHECKOUT / "hgats/program/files.py",
    ]
    text = "".join(path.read_text() for path in sources)
    return set(re.findall(r'"(HGATS_[A-Z_]+|[A-Z]+_URL)"', text))


@pytest.mark.parametrize(
    "command",
    [
        *map(json.loads, re.findall(r"CMD (\[.*\])", DOCKERFILE)),
        *(SERVICES[name]["command"] for name in OURS),
    ],
    ids=" ".join,
)
def test_each_container_runs_a_command_that_exists(command):
    program, name, *arguments = command
    assert program in PROJECT["project"]["scripts"]
    parser = argparse.ArgumentParser(allow_abbrev=False)
    import_module(f"allowance_tracking.commands.{name}").add_arguments(parser)
    assert getattr(parser.parse_args(arguments), "port", DEFAULT_PORT) == DEFAULT_PORT


def test_the_image_is_unprivileged_and_gets_all_that_the_wheel_needs():
    assert int(re.findall(r"^USER (\d+)", DOCKERFILE, re.M)[-1]) > 0
    assert f"EXPOSE {DEFAULT_PORT}\n" in DOCKERFILE
    assert re.search(r'"\.\[(\w+)\]"', DOCKERFILE)[1] in PROJECT["project"]["optional-dependencies"]
    wheel = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = [*wheel["packages"], *wheel["force-include"], "README.md", "requirements.txt"]
    assert set(needed).isdisjoint((CHECKOUT / ".dockerignore").read_text().split())


def test_compose_passes_every_setting_on_and_has_no_default_secret():
    passed = SERVICES["web"]["environment"]
    assert set(passed) - {"PGPASSWORD"} == settings_that_are_read() - {
        "HGATS_HOME",
        "HGATS_REDIS_PREFIX",
    }
    assert [SERVICES[name]["environment"] for name in OURS] == [passed] * 3
    for name, value in (passed | SERVICES["postgresql"]["environment"]).items():
        if re.search("SECRET|PASSWORD|TOKEN", name):
            assert value is None or re.fullmatch(r"\$\{\w+:\?.*\}", value)
    published = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert published == [f"127.0.0.1:{DEFAULT_PORT}:{DEFAULT_PORT}"]


def test_a_program_file_has_the_same_path_in_a_container_as_beside_the_compose_file():
    folder = re.search(r"HGATS_PROGRAM=(\w+)/", GUIDE)[1]
    working = re.findall(r"^WORKDIR (.*)", DOCKERFILE, re.M)[-1]
    for name in OURS:
        assert f"./{folder}:{working}/{folder}:ro" in SERVICES[name]["volumes"]


def test_the_reference_lists_every_setting_once():
    assert sorted(re.findall(r"^\| `([A-Z_]+)` \|", REFERENCE, re.M)) == sorted(
        settings_that_are_read()
    )


def test_the_reference_lists_every_metric(registry, client):
    client.get("/healthz")
    names = {name for name, *_ in samples(client.get("/metrics").text)}
    families = {
        re.sub("_(bucket|count|sum)$", "", name) for name in names if "_created" not in name
    }
    assert set(re.findall(r"^\| `(hgats_\w+)`", REFERENCE, re.M)) == families
