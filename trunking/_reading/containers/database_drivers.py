"""What differs among SQLite, MySQL and PostgreSQL: a read-only connection, and a few words of SQL."""

import importlib
import io
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

from trunking._reading.containers import byte_source
from trunking._reading.containers.database_url import Url

CONNECT_SECONDS = 10
SEPARATOR = "\x1f"


class Driver(NamedTuple):
    """``cursor`` streams, on a connection of its own.

    ``tables`` lists each one's schema if it must be named, its name, and whether it is a plain table.
    ``packed`` joins columns into one text, with ``SEPARATOR`` between them.
    """

    container: str
    cursor: Callable[[], AbstractContextManager[Any]]
    error: type[Exception]
    remedy: str
    quote: str
    tables: str
    packed: Callable[[Sequence[str]], str]

    def quoted(self, name: str) -> str:
        return self.quote + name.replace(self.quote, self.quote * 2) + self.quote


def of_file(file: IO[bytes], source: object, name: str, stack: ExitStack) -> Driver:
    """A plain file is read where it lies, since its latest rows may be in a log beside it."""
    import sqlite3

    if isinstance(file, io.BufferedReader) and isinstance(source, str | os.PathLike):
        path = Path(os.fsdecode(os.fsencode(source))).resolve()  # not the name that it prints as
    else:
        with byte_source.temporary_folder(name):
            path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "copy")
            with path.open("wb") as copy:
                shutil.copyfileobj(file, copy)
    # In write-ahead mode even a reader makes the log, unless it is told that nothing will change.
    needs_log = byte_source.peek(file, 19).endswith(b"\2") and not os.path.exists(f"{path}-wal")
    is_fixed = needs_log and not os.access(path.parent, os.W_OK)

    @contextmanager
    def cursor() -> Iterator[Any]:
        address = f"{path.as_uri()}?mode=ro&immutable={is_fixed:d}"
        with closing(sqlite3.connect(address, CONNECT_SECONDS, uri=True, check_same_thread=False)) as link:
            link.text_factory = lambda data: data.decode(errors="replace")
            link.execute("PRAGMA trusted_schema = OFF")
            yield link.cursor()

    def packed(columns: Sequence[str]) -> str:
        return f"printf('{SEPARATOR.join(['%s'] * len(columns))}', {', '.join(columns)})"

    tables = """SELECT NULL, name, rootpage > 0 FROM sqlite_master
        WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*'"""
    return Driver("SQLite", cursor, sqlite3.Error, "Check the file, or copy it again", "`", tables, packed)


def of_url(url: Url) -> Driver:
    module, driver = ("pymysql", _mysql) if url.system == "MySQL" else ("psycopg", _postgresql)
    try:
        library = importlib.import_module(module)
    except ImportError:
        raise ValueError(
            f'reading {url.name} needs {module}. Install the extra "databases": pip install "trunking[databases]"'
        ) from None
    return driver(library, url)


def _mysql(pymysql: Any, url: Url) -> Driver:
    @contextmanager
    def cursor() -> Iterator[Any]:
        link = pymysql.connect(
            **url.settings,
            database=url.database,
            port=url.port,
            password=os.fsencode(url.password or os.environ.get("MYSQL_PWD", "")),
            ssl_verify_cert="ssl_ca" in url.settings,
            ssl_verify_identity="ssl_ca" in url.settings,
            connect_timeout=CONNECT_SECONDS,
            read_timeout=CONNECT_SECONDS,  # the other limit does not cover the server's greeting
            init_command="SET SESSION TRANSACTION READ ONLY",
        )
        with closing(link):
            link._read_timeout = None  # a query may take any time
            try:
                yield link.cursor(pymysql.cursors.SSCursor)
            finally:
                if link._result:  # or it would fetch every remaining row, only to drop it
                    link._result.unbuffered_active = False

    def packed(columns: Sequence[str]) -> str:
        texts = ", ".join(f"IFNULL(CONVERT({column} USING utf8mb4), '')" for column in columns)
        return f"CONCAT_WS('{SEPARATOR}', {texts})"

    tables = """SELECT NULL, table_name, table_type NOT LIKE '%VIEW' FROM information_schema.tables
        WHERE table_schema = DATABASE()"""
    remedy = "Check the server, the URL, and the password, which may be in MYSQL_PWD"
    return Driver(url.system, cursor, pymysql.Error, remedy, "`", tables, packed)


def _postgresql(psycopg: Any, url: Url) -> Driver:
    @contextmanager
    def cursor() -> Iterator[Any]:
        link = psycopg.connect(
            **url.settings,
            dbname=url.database,
            port=url.port,
            password=url.password,
            connect_timeout=CONNECT_SECONDS,
            client_encoding="utf8",
        )
        with closing(link):
            link.read_only = True
            # A scan that joins another starts in the middle of the table, and the rows' order would vary.
            link.execute("SET DateStyle = ISO; SET synchronize_seqscans = off; SET cursor_tuple_fraction = 1")
            rows = link.cursor("trunking")
            try:
                yield rows
            finally:
                link.close()
                rows.close()

    def packed(columns: Sequence[str]) -> str:
        return f"format('{SEPARATOR.join(['%s'] * len(columns))}', {', '.join(columns)})"

    tables = """SELECT CASE WHEN NOT pg_table_is_visible(c.oid) THEN nspname END, relname,
            relkind IN ('r', 'p') AND NOT relispartition
        FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
        WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND nspname !~ '^(pg_|information_schema$)'
            AND has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT')"""
    remedy = "Check the server, the URL, and the password, which may be in PGPASSWORD"
    return Driver(url.system, cursor, psycopg.Error, remedy, '"', tables, packed)
