"""API keys. Only a digest is stored; a key has 256 random bits, so a fast hash is enough."""

import hashlib
import secrets

import sqlalchemy as sql

from makespan.model import fields
from makespan.model.errors import quote
from makespan_store import ids, teams
from makespan_store.database import Database
from makespan_store.errors import ConflictError, NotFoundError
from makespan_store.paging import Record
from makespan_store.tables import api_keys

_KEYS = sql.select(*(column for column in api_keys.c if column is not api_keys.c.digest))
_VALID = api_keys.c.revoked_at.is_(None)


def create(
    database: Database, name: str | None, *, read_only: bool, team: str | None = None
) -> Record:
    """A new key's record, with the secret under `key`. It cannot be shown again."""
    secret, key_id = f"msk_{secrets.token_urlsafe(32)}", ids.new_id()
    name = key_id if name is None else fields.name(name, "name")
    record = {"id": key_id, "name": name, "read_only": read_only, "team": team}
    with database.changing() as change:
        if change.connection.execute(_KEYS.where(_VALID, api_keys.c.name == name)).first():
            raise ConflictError(f"there is already a key {quote(name)}")
        if team is not None:
            teams.add(change, team)
        stored = record | {"digest": _digest(secret), "created_at": change.now}
        change.connection.execute(sql.insert(api_keys).values(stored))
    return record | {"key": secret}


def list_keys(database: Database) -> list[Record]:
    with database.reading() as connection:
        return [row._asdict() for row in connection.execute(_KEYS.order_by(api_keys.c.created_at))]


def revoke(database: Database, name_or_id: str) -> None:
    fields.name(name_or_id, "key")
    chosen = _VALID & ((api_keys.c.id == name_or_id) | (api_keys.c.name == name_or_id))
    with database.changing() as change:
        revocation = sql.update(api_keys).where(chosen).values(revoked_at=change.now)
        if not change.connection.execute(revocation).rowcount:
            raise NotFoundError("valid key", name_or_id)


def any_made(database: Database) -> bool:
    """Revoked keys count too, so that revoking the last key does not open the service."""
    with database.reading() as connection:
        return connection.execute(_KEYS.limit(1)).first() is not None


def find(database: Database, secret: str) -> Record | None:
    with database.reading() as connection:
        row = connection.execute(_KEYS.where(_VALID, api_keys.c.digest == _digest(secret))).first()
    return None if row is None else row._asdict()


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
