import os
import re
from pathlib import Path
from unittest import mock

import pytest

from hubarc.errors import InputError
from hubarc.settings import Settings, load_settings
from tests.support.processes import environment

MANUAL = Path(__file__).resolve().parents[2] / "docs" / "operations.md"


def loaded(flags=None, **variables):
    with mock.patch.dict(os.environ, environment(variables), clear=True):
        return load_settings(**flags or {})


def test_the_manual_has_every_setting_with_its_default():
    rows = re.findall(r"^\| `HUBARC_(\w+)` \| ([^|]*)\|", MANUAL.read_text(), re.MULTILINE)
    assert sorted(name.lower() for name, _ in rows) == sorted(Settings.model_fields)
    stated = {name: text.strip("` ") for name, text in rows if re.fullmatch("`[^`]*` ", text)}
    assert len(stated) > 10
    assert loaded(**stated) == loaded()


def test_a_flag_wins_over_the_environment():
    assert loaded({"port": 1, "host": None}, port=2, host="::1").port == 1
    assert loaded({"port": 1, "host": None}, port=2, host="::1").host == "::1"


@pytest.mark.parametrize(
    ("name", "value"),
    [("port", 70_000), ("max_body_mb", 0), ("allowed_hosts", "https://hubs.test/")],
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(InputError, match=f"HUBARC_{name.upper()}: "):
        loaded(**{name: value})
