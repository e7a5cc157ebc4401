"""Builds the web application."""

import pkgutil
from collections.abc import Iterator
from importlib import import_module
from importlib.metadata import version

from fastapi import APIRouter, FastAPI
from fastapi.staticfiles import StaticFiles

from hubarc.api import errors
from hubarc.api.lifespan import lifespan, open_store
from hubarc.api.routes import health
from hubarc.bundled import FRONTEND
from hubarc.settings import Settings

API_PREFIX = "/api/v1"


def create_app(settings: Settings) -> FastAPI:
    """Migrate the database and return the app. Its jobs start and stop with its lifespan."""
    app = FastAPI(
        title="hubarc",
        summary="Where to put hubs and trunk lines when demand is unknown, with a proof.",
        version=version("hubarc"),
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
    )
    open_store(app, settings)
    errors.install(app)
    for router in _routers("hubarc.api.routes"):
        app.include_router(router, prefix=API_PREFIX, responses=errors.RESPONSES)
    app.include_router(health.probes, include_in_schema=False)
    for router in _routers("hubarc.api.pages"):
        app.include_router(router, include_in_schema=False)
    app.mount("/static", StaticFiles(directory=FRONTEND / "static", check_dir=False), name="static")
    return app


def _routers(package: str) -> Iterator[APIRouter]:
    for module in pkgutil.iter_modules(import_module(package).__path__):
        if router := getattr(import_module(f"{package}.{module.name}"), "router", None):
            yield router
