"""Opening a rule database. Plain `sqlite3` reads it, because sqlite-utils takes a quarter of a second to import."""

import json
import os
import sqlite3
import threading
from dataclasses import MISSING, fields, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from normtrace.language import units
from normtrace.store.files import damaged, read_into
from normtrace.store.records import SINCE_FORMAT_2, Record, Table
from normtrace.store.rulebook import Rulebook, Source
from normtrace.store.tables import StoredRow
from normtrace_loaders.messages import InputError, Text
from normtrace_loaders.text import unreadable

FORMAT = 2
APPLICATION_ID = 0x4E545243
StrPath = str | os.PathLike[str]


@cache
def _shipped_with(module: str, name: str) -> Path:
    package = Path(module).resolve().parent.parent
    return package / "data" / name if (package / "data").is_dir() else package.parent.parent / name


def shipped(name: str) -> Path:
    """A file that comes with the product. In a checkout it is the one at the top level."""
    return _shipped_with(__file__, name)


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _value_type(declared: str) -> str:
    upper = declared.upper()
    return "flag" if "BOOL" in upper else "text" if "TEXT" in upper or "CHAR" in upper else "number"


class Snapshot:
    """A copy of a database in memory: the file stays unlocked, and a run sees one state of it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = threading.Lock()
        self._connection = sqlite3.connect(":memory:", check_same_thread=False)
        read_into(path, self._connection)
        self._connection.execute("PRAGMA trusted_schema = OFF")
        self._check_format()
        self._tables = {row["name"] for row in self.query("SELECT name FROM sqlite_master WHERE type = 'table'")}
        self.meta = {str(row.get("key")): str(row.get("value")) for row in self.select("meta")}
        self.is_layer = self.meta.get("role") == "layer"
        self.origin = path.name if self.is_layer else ""

    def __del__(self) -> None:
        self._connection.close()

    def _check_format(self) -> None:
        if self.query("PRAGMA application_id")[0]["application_id"] != APPLICATION_ID:
            cause = Text(
                "this is not a normtrace database. Make one with `normtrace db init`.",
                "это не база normtrace. Создайте её командой `normtrace db init`.",
            )
            raise InputError(cause, str(self.path))
        self.format = version = self.query("PRAGMA user_version")[0]["user_version"]
        if version > FORMAT:
            cause = Text(
                f"the database has the newer format {version}; this normtrace reads up to {FORMAT}. Upgrade normtrace.",
                f"у базы более новый формат {version}; эта версия читает до {FORMAT}. Обновите normtrace.",
            )
            raise InputError(cause, str(self.path))

    def query(self, sql: str, *values: object) -> list[dict[str, Any]]:
        try:
            with self._lock:
                cursor = self._connection.execute(sql, values)
                columns = [column[0] for column in cursor.description]
                return [dict(zip(columns, row, strict=True)) for row in cursor]
        except (sqlite3.Error, UnicodeDecodeError) as error:
            raise damaged(self.path, error) from None

    def select(self, table: str, where: str = "", *values: object) -> list[dict[str, Any]]:
        # Only real tables are read: a view could run SQL of its author's choosing.
        if table not in self._tables:
            raise damaged(self.path, f"no table {table}")
        return self.query(f"SELECT * FROM {quoted(table)} {where} ORDER BY rowid", *values)

    def _predates(self, kind: type[Record]) -> bool:
        """In a format 1 database, a table with the name of a later one is the user's own."""
        return kind in SINCE_FORMAT_2 and self.format < 2

    def records(self, kind: type[Record], code: str | None) -> list[Record]:
        if self._predates(kind):
            return []
        rows = self.select(kind.TABLE) if code is None else self.select(kind.TABLE, "WHERE code = ?", code)
        return self._as_records(kind, rows)

    def unchecked(self, kind: type[Record]) -> list[Record]:
        return self._as_records(kind, self.select(kind.TABLE, "" if self.is_layer else "WHERE ifnull(file, '') = ''"))

    def _as_records(self, kind: type[Record], rows: list[StoredRow]) -> list[Record]:
        casts: dict[str, Any] = {
            field.name: _flag if field.type is bool else str for field in fields(kind) if field.name != "origin"
        }
        required: dict[str, Any] = {field.name: "" for field in fields(kind) if field.default is MISSING}
        return [
            kind(
                **required | {k: casts[k](v) for k, v in row.items() if v is not None and k in casts},
                origin=self.origin,
            )
            for row in rows
        ]

    def rows(self, table: Table) -> tuple[dict[str, str], list[StoredRow]] | None:
        if table.sql_name not in self._tables:
            return None
        columns = self.query(f"PRAGMA table_info({quoted(table.sql_name)})")
        return {column["name"]: _value_type(column["type"]) for column in columns}, self.select(table.sql_name)

    def tree(self, key: str) -> str | None:
        found = self.select("trees", "WHERE hash = ?", key)
        return str(found[0]["tree"]) if found else None

    def source(self) -> Source:
        return Source(self.records, self.rows, self.tree, self.origin, self.unchecked, self.meta)


def _flag(value: object) -> bool:
    return str(value).casefold() not in ("0", "", "false", "no")


def _state(path: Path) -> tuple[object, ...]:
    """Changes whenever the database does. The header holds SQLite's change counter, which beats a coarse clock."""
    try:
        with path.open("rb", buffering=0) as file:
            header, status = file.read(100), os.fstat(file.fileno())
        log = Path(f"{path}-wal").stat() if os.access(f"{path}-wal", os.F_OK) else None
        logged = (log.st_mtime_ns, log.st_size) if log else None
    except OSError as error:
        raise unreadable(path, error) from None
    return header, status.st_mtime_ns, status.st_size, status.st_ino, logged


@lru_cache(maxsize=8)
def _snapshot(path: Path, state: tuple[object, ...]) -> Snapshot:
    return Snapshot(path)


def snapshot(path: Path) -> Snapshot:
    return _snapshot(path, _state(path))


@lru_cache(maxsize=8)
def _rulebook(*layers: Snapshot) -> Rulebook:
    # Only the shipped trees are trusted: another database's could differ from the formulas that it shows.
    trees = snapshot(shipped("clauses.db")).tree if shipped("clauses.db").exists() else lambda _: None
    return Rulebook([replace(layer.source(), tree=trees) for layer in layers], layers[-1].path.name)


@lru_cache(maxsize=1)
def load_unit_factors() -> None:
    if shipped("clauses.db").exists():
        rows = snapshot(shipped("clauses.db")).select("units")
        units.remember((row["name"], units.Unit(row["factor"], tuple(json.loads(row["dimension"])))) for row in rows)


def shipped_rules() -> Rulebook:
    return _rulebook(snapshot(shipped("clauses.db")))


def open_rules(db: StrPath | None = None) -> Rulebook:
    """The shipped rules, a complete database, or a user's layer over the shipped rules."""
    load_unit_factors()
    chosen = db or os.environ.get("NORMTRACE_DB")
    top = snapshot(Path(chosen) if chosen else shipped("clauses.db"))
    return _rulebook(snapshot(shipped("clauses.db")), top) if top.is_layer else _rulebook(top)
