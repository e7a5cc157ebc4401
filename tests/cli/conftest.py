import json
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from hubarc.cli.main import main
from tests.support.towns import TOWNS


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command line in this process, in a folder that holds towns.json."""
    monkeypatch.chdir(tmp_path)
    Path("towns.json").write_text(json.dumps(TOWNS))

    def command(line, *more, exits=0):
        monkeypatch.setattr(sys, "argv", ["hubarc", *line.split(), *map(str, more)])
        with pytest.raises(SystemExit) as ending:
            main()
        out, err = capsys.readouterr()
        assert ending.value.code == exits, err
        return SimpleNamespace(out=out, err=err, json=lambda: json.loads(out))

    return command
