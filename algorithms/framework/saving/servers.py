"""Tables that are written through one of QGIS's database providers, such as PostGIS."""

from __future__ import annotations

import uuid
from contextlib import suppress
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProviderConnectionException, QgsProviderRegistry

from ....core.errors import InputError
from .locations import Location
from .ownership import mark_for


class Server:
    """The schema that a destination is in."""

    def __init__(self, location: Location) -> None:
        self._location, self._schema = location, location.schema

    def has(self, table: str) -> bool:
        if self._location.provider == "postgres":
            return bool(self._about(table))
        return self._call("tableExists", self._schema, table)

    def is_ours(self, table: str) -> bool:
        return self._location.provider == "postgres" and self._about(table) == [[mark_for(table)]]

    def mark(self, table: str, name: str) -> None:
        """As ours, once it has that `name`."""
        if self._location.provider == "postgres":
            sql = f"COMMENT ON TABLE {self._quoted(table)} IS {_literal(mark_for(name))}"
            self._call("executeSql", sql)

    def rename(self, table: str, name: str) -> None:
        self._call("renameVectorTable", self._schema, table, name)

    def drop(self, table: str) -> None:
        self._call("dropVectorTable", self._schema, table)

    def uri_of(self, table: str, spatial: bool) -> str:
        uri = QgsDataSourceUri(self._location.uri)
        uri.setDataSource(self._schema, table, uri.geometryColumn() * spatial, "", uri.keyColumn())
        return uri.uri(False)

    def _about(self, table: str) -> list[list[Any]]:
        """A row with the comment, if there is such a table or view."""
        found = f"to_regclass({_literal(self._quoted(table))})"
        sql = f"SELECT obj_description({found}, 'pg_class') WHERE {found} IS NOT NULL"
        return self._call("executeSql", sql)

    def _quoted(self, table: str) -> str:
        return ".".join('"' + name.replace('"', '""') + '"' for name in (self._schema, table))

    def _call(self, method: str, *arguments: str) -> Any:
        provider = QgsProviderRegistry.instance().providerMetadata(self._location.provider)
        try:
            return getattr(provider.createConnection(self._location.uri, {}), method)(*arguments)
        except QgsProviderConnectionException as error:
            raise InputError(
                f"The database refused the work on {self._location}: {str(error).strip()} Check "
                "the connection and your rights, or choose another table."
            ) from None


class ServerDraft:
    """A table under a name of its own, if the wanted name is taken."""

    def __init__(self, location: Location, spatial: bool) -> None:
        self._server, self._settled = Server(location), False
        self._wanted, self._aside = location.table, ""
        self._table = _spare_name() if self._server.has(self._wanted) else self._wanted
        self.uri = self._server.uri_of(self._table, spatial)
        self.final_uri = self._server.uri_of(self._wanted, spatial)

    def swap(self) -> None:
        self._server.mark(self._table, self._wanted)
        if self._table != self._wanted:
            self._server.rename(self._wanted, aside := _spare_name())
            self._aside = aside
            self._server.rename(self._table, self._wanted)
            self._table = self._wanted

    def settle(self) -> None:
        """It fails if a view depends on the old table."""
        if self._aside:
            self._server.drop(self._aside)
        self._settled = True

    def abandon(self) -> None:
        if self._settled:
            return
        with suppress(InputError):  # it may never have been made
            self._server.drop(self._table)
        if self._aside:
            self._server.rename(self._aside, self._wanted)


def _spare_name() -> str:
    return f"pointrose_{uuid.uuid4().hex[:12]}"


def _literal(text: str) -> str:
    return "E'" + text.replace("\\", "\\\\").replace("'", "''") + "'"
