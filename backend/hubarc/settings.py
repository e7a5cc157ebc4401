"""Every HUBARC_* setting of `hubarc serve` and `hubarc worker`."""

from typing import Any

from pydantic import ValidationError

from hubarc.errors import InputError
from hubarc.jobs.settings import JobSettings


class Settings(JobSettings):
    """The jobs' settings, and those of the server."""

    host: str = "127.0.0.1"
    port: int = 8000


def load_settings(**given: Any) -> Settings:
    """Read the environment. Arguments that are not None win over it."""
    try:
        return Settings(**{key: value for key, value in given.items() if value is not None})
    except ValidationError as error:
        faults = (
            f"HUBARC_{str(each['loc'][0]).upper()}: {each['msg'].removeprefix('Value error, ')}."
            for each in error.errors()
        )
        raise InputError(" ".join(faults)) from None
