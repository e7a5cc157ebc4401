"""hubarc installed outside the checkout. Its dependencies are borrowed, so nothing is fetched."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

from tests.support.documents import small_document
from tests.support.processes import PATIENCE
from tests.support.services import Deployment, finished, upload

ROOT = Path(__file__).resolve().parents[2]
INSTALLED_AS = {
    "backend/hubarc": "hubarc",
    "worker": "hubarc/worker",
    "frontend": "hubarc/frontend",
    "alembic": "hubarc/migrations",
}
# Run by every process of the environment as it starts. Windows has no fork.
NO_FORK = "import os; os.fork = os.forkpty = None"


def run(*command, **options):
    process = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, **options)
    assert process.returncode == 0, process.stdout + process.stderr
    return process.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A git repository of only those files that .dockerignore lets into the image."""
    folder = tmp_path_factory.mktemp("source")
    for name in re.findall(r"^!(.+)$", (ROOT / ".dockerignore").read_text(), re.MULTILINE):
        if (ROOT / name).is_dir():
            shutil.copytree(
                ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__")
            )
        else:
            shutil.copy(ROOT / name, folder)
    shutil.copy(ROOT / ".gitignore", folder)
    settings = ("user.name=test", "user.email=test@localhost", "commit.gpgsign=false")
    for step in (["init"], ["add", "."], ["commit", "--no-verify", "-m", "Copy"]):
        run("git", *(word for each in settings for word in ("-c", each)), *step, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    """The wheel, built by way of the source distribution."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, source, cwd=folder)
    (file,) = folder.glob("*.whl")
    return file


def test_the_wheel_holds_every_file_inside_the_one_package(source, wheel):
    expected = {
        f"{installed}/{file.relative_to(source / folder).as_posix()}"
        for folder, installed in INSTALLED_AS.items()
        for file in (source / folder).rglob("*")
        if file.is_file()
    }
    with zipfile.ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert "hubarc/migrations/versions/0001_first_schema.py" in held
    assert held == expected


def install(requirement, folder):
    """Return the Python of a new environment that has hubarc, and sees our other packages."""
    venv.create(folder, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": folder, "platbase": folder})
    python, packages = Path(paths["scripts"]) / "python", Path(paths["purelib"])
    # The .pth files of a folder that is added this way are not read, so the checkout stays unseen.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    offline = ("--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed")
    run(python, "-m", "pip", "install", *offline, "--no-compile", requirement, cwd=folder)
    lend_compiled_kernels(packages / "hubarc")
    (packages / "no_fork.pth").write_text(NO_FORK)
    return python


def lend_compiled_kernels(package):
    """Save minutes of compiling. Numba trusts a cache while its source's time is the same."""
    checkout = ROOT / "backend" / "hubarc"
    for cached in checkout.rglob("__pycache__/*.nb[ic]"):
        module = (cached.parents[1] / f"{cached.name.partition('.')[0]}.py").relative_to(checkout)
        if (package / module).exists():
            shutil.copystat(checkout / module, package / module)
            (folder := (package / module).parent / "__pycache__").mkdir(exist_ok=True)
            shutil.copy(cached, folder)


@pytest.fixture(scope="module", params=["wheel", "git"])
def python(request, source, tmp_path_factory):
    from_wheel = request.param == "wheel"
    requirement = request.getfixturevalue("wheel") if from_wheel else f"git+{source.as_uri()}"
    return install(requirement, tmp_path_factory.mktemp(request.param))


def test_an_installed_hubarc_solves_serves_and_works(
    python, tmp_path, postgres, redis_server, monkeypatch
):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.chdir(tmp_path)
    where = run(python, "-c", "from hubarc.bundled import FRONTEND; print(FRONTEND)")
    assert Path(where.strip()).is_relative_to(python.parents[1].resolve())

    Path("small.json").write_text(json.dumps(small_document()))
    question = ("--hubs", "3", "--arcs", "2", "--alpha", "0.2", "--model", "regret")
    solved = json.loads(run(python.with_name("hubarc"), "solve", "small.json", *question, "--json"))
    assert solved["status"] == "optimal"

    shared = {"database_url": postgres.new_database(), "broker_url": redis_server.url}
    monkeypatch.setattr(sys, "executable", str(python))
    for mode, settings in {"embedded": {}, "shared": shared}.items():
        with Deployment(tmp_path / mode, **settings) as deployment:
            if settings:
                deployment.start("worker")
            deployment.serve()
            client = deployment.client
            done = finished(client, upload(client, small_document())["id"], model="regret")
            assert done["result"]["objective"] == pytest.approx(solved["objective"])
            for path in ["/", f"/runs/{done['id']}", "/docs"]:
                page = client.get(path).raise_for_status().text
                files = re.findall(r'<(?:script|link)\b[^>]*(?:src|href)="(/[^"]*)"', page)
                assert files
                assert [file for file in files if not client.head(file).is_success] == []
