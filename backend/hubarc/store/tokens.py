"""Named access tokens, and the browsers signed in with them. Only hashes of secrets are kept."""

import hashlib
import re
import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import ForeignKey, bindparam, delete, exists, select
from sqlalchemy.orm import Mapped, mapped_column

from hubarc.errors import InputError, did_you_mean
from hubarc.store.columns import utc_now
from hubarc.store.database import Database
from hubarc.store.tables import Base

SIGN_IN_LASTS = timedelta(days=30)


class TokenRow(Base):
    """A token. A revoked one stays, so that revoking the last does not open the server."""

    __tablename__ = "tokens"

    name: Mapped[str] = mapped_column(primary_key=True)
    digest: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[datetime] = mapped_column(default=utc_now)
    revoked_at: Mapped[datetime | None]


class SignInRow(Base):
    """A browser's own secret, so that no cookie holds a token and signing out is final."""

    __tablename__ = "sign_ins"

    digest: Mapped[str] = mapped_column(primary_key=True)
    token_name: Mapped[str] = mapped_column(ForeignKey("tokens.name", ondelete="CASCADE"))
    expires_at: Mapped[datetime]


@dataclass(frozen=True)
class Caller:
    """The name of the token that a request came with, and whether any token was ever made."""

    token_name: str | None
    tokens_exist: bool


# Built once, because every request asks.
_VALID = select(TokenRow.name).where(TokenRow.revoked_at.is_(None))
_BY_TOKEN = _VALID.where(TokenRow.digest == bindparam("token"))
_BY_SIGN_IN = _VALID.join(SignInRow).where(
    SignInRow.digest == bindparam("sign_in"), SignInRow.expires_at > bindparam("now")
)
_CALLER = select(
    _BY_TOKEN.scalar_subquery(), _BY_SIGN_IN.scalar_subquery(), exists().select_from(TokenRow)
)


def create(database: Database, name: str) -> str:
    """Make a token and return it. It cannot be read again. A revoked name may be used anew."""
    if not re.fullmatch(r"\w[\w.@+ -]{0,63}", name) or name != name.strip():
        raise InputError(
            f"{name[:80]!r} cannot name a token. Use up to 64 letters, digits, spaces and . @ + - _"
            ", and start with a letter or a digit."
        )
    token = f"hubarc_{secrets.token_urlsafe(32)}"
    with database.writing(lock="tokens") as session:
        if session.scalar(_VALID.where(TokenRow.name == name)):
            raise InputError(f"A token is named {name!r} already. Revoke it, or use another name.")
        session.execute(delete(TokenRow).where(TokenRow.name == name))
        session.add(TokenRow(name=name, digest=_digest(token)))
    return token


def listing(database: Database) -> list[TokenRow]:
    """Return every token, revoked ones too, oldest first."""
    with database.reading() as session:
        return list(session.scalars(select(TokenRow).order_by(TokenRow.created_at)))


def revoke(database: Database, name: str) -> None:
    """End a token and its sign-ins."""
    with database.writing(lock="tokens") as session:
        rows = {row.name: row for row in session.scalars(select(TokenRow))}
        if name not in rows:
            hint = did_you_mean(name, rows) or " `hubarc token list` shows the names."
            raise InputError(f"No token is named {name[:80]!r}.{hint}")
        rows[name].revoked_at = rows[name].revoked_at or utc_now()


def clear(database: Database) -> None:
    """Forget every token, as if none had been made."""
    with database.writing(lock="tokens") as session:
        session.execute(delete(TokenRow))


def any_valid(database: Database) -> bool:
    """Tell whether anyone could sign in."""
    with database.reading() as session:
        return session.scalar(_VALID.limit(1)) is not None


def identify(database: Database, *, token: str = "", sign_in: str = "") -> Caller:
    """Look up a token, or else a browser's secret."""
    values = {"token": _digest(token), "sign_in": _digest(sign_in), "now": utc_now()}
    with database.engine.connect() as connection:
        by_token, by_sign_in, tokens_exist = connection.execute(_CALLER, values).one()
    return Caller(by_token if token else by_sign_in, tokens_exist)


def sign_in(database: Database, token: str) -> str | None:
    """Return a new secret for a browser to keep, or None if the token is not valid."""
    secret, now = secrets.token_urlsafe(32), utc_now()
    with database.writing(lock="tokens") as session:
        name = session.scalar(_BY_TOKEN, {"token": _digest(token)})
        if name is None:
            return None
        session.execute(delete(SignInRow).where(SignInRow.expires_at <= now))
        ends = now + SIGN_IN_LASTS
        session.add(SignInRow(digest=_digest(secret), token_name=name, expires_at=ends))
    return secret


def sign_out(database: Database, secret: str) -> None:
    """Make a browser's secret worthless."""
    with database.writing() as session:
        session.execute(delete(SignInRow).where(SignInRow.digest == _digest(secret)))


def _digest(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow or salted hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
