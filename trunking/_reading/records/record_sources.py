"""The files of one run, each of which can be opened any number of times."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from trunking._reading.containers import delimited, opening
from trunking._reading.containers.text_table import Table
from trunking._reading.records import bundles
from trunking._reading.records.record_reader import Request
from trunking._reading.tables import header_rules, long_form


class Files:
    """Opens each file in turn, any number of times. A pipe can be opened only once, so it is kept open."""

    def __init__(self, sources: Sequence[opening.Source], request: Request, stack: ExitStack) -> None:
        self.sources, self.request, self._stack = opening.expand(sources, stack), request, stack
        self._pipes: dict[str, Table] = {}
        if not self.sources:
            raise ValueError("give at least one file, or a folder that has some")
        seen: set[str] = set()
        for path in (source for source in self.sources if isinstance(source, str | os.PathLike)):
            if (real := os.path.realpath(path)) in seen:
                raise ValueError(f"{path} is given twice, which would count its traffic twice. Give it once")
            seen.add(real)

    def each(self) -> Iterator[opening.Source | bundles.Bundle]:
        options = self.request.options
        is_plain = not (options.encoding or options.delimiter or options.header_row or options.sheet)
        return bundles.gathered(self.sources) if is_plain and len(self.sources) > 1 else iter(self.sources)

    @contextmanager
    def open(self, source: opening.Source | bundles.Bundle) -> Iterator[Table]:
        options = self.request.options
        if isinstance(source, bundles.Bundle):
            table = delimited.open_table(
                source.open(), source.names[0], options, header_rules.expectation(options)
            )
            yield replace(table, locate=source.place)
        elif isinstance(source, str | os.PathLike) and (source == "-" or not os.path.isfile(source)):
            if (name := str(source)) not in self._pipes:
                self._pipes[name] = self._stack.enter_context(long_form.opened(source, options))
            yield self._pipes[name]
        else:
            with long_form.opened(source, options) as table:
                yield table
