"""The batch job: read a file, size every row, and write them."""

from collections.abc import Iterator, Mapping
from functools import partial

import polars as pl

from trunking import _models
from trunking._jobs.destination import Destination
from trunking._kernels import jit
from trunking._quantities import catalogue, figures
from trunking._quantities.catalogue import Given, Notify
from trunking._reading import group_file
from trunking._reading.file_options import FileOptions
from trunking._reading.group_file import GroupFile
from trunking._reading.meaning.group_columns import Wants
from trunking._rows import blocks, errors, limits
from trunking._rows.dialect import StrPath
from trunking._sizing import question, summary, traffic
from trunking._sizing.sizer import Sizer
from trunking._writing import output, report, totals


def run(
    source: StrPath,
    destination: Destination,
    *,
    model: str,
    quantities: Mapping[str, object],
    options: FileOptions,
    escape: bool,
    notify: Notify,
) -> summary.Summary:
    default, given = _models.find(model), catalogue.read_all(quantities, notify)
    with group_file.opened(source, options, _wants(default, given)) as file:
        if destination.path:
            output.check_destination(destination.path, [source])
        reading = file.reading
        sizer = Sizer(default, given, {name: column.label for name, column in reading.columns.items()})
        headings = [*(reading.headings[index] for index in file.kept), *sizer.results, "error"]
        for note in (reading.account, *reading.news(), *_assumed(sizer)):
            notify(note)

        # Every reason to refuse the file comes before any output.
        file.survey(destination.progress, partial(_watch, file, len(headings), destination.is_workbook))
        for note in reading.news():
            notify(note)
        models = sorted({model or default for model in file.models}, key=lambda model: model.name)
        sizer.check(models)

        total, first_errors = summary.Summary(), list[str]()

        def sized_blocks() -> Iterator[pl.DataFrame]:
            rows = file.table.blocks(destination.progress, "Sizing")
            for frame in blocks.mapped(partial(_size, file, sizer), rows):
                summary.add(total, frame)
                if total.errors and len(first_errors) < errors.SHOWN:
                    first_errors.extend(errors.first_of(frame, file.table.place))
                yield frame

        def sections() -> totals.Sections:
            read: list[totals.Line] = [("File", reading.name), *(("Read", line) for line in reading.lines)]
            return {
                "Summary": totals.lines(total, sizer.results),
                "Assumptions": totals.assumptions(models, given),
                "Input": [*read, *(("Note", str(remark)) for remark in reading.remarks)],
            }

        made = report.Report(
            "Dimensioning summary",
            headings,
            sized_blocks(),
            file.dialect,
            sections,
            passed_through=list(map(blocks.cell, file.kept)),
            marks={blocks.cell(reader.position): reader.mark for reader in file.readers.values()},
            is_from_text=file.table.dialect is not None,
        )
        destination.deliver(made, escape=escape)

    if saturated := sum(sizer.near_saturation):
        notify(f"Warning: {figures.count(saturated, 'group')} ran {traffic.NEAR_SATURATION}.")
    listed = totals.errors(first_errors[: errors.SHOWN], total.errors, "; see the error column")
    for note in (*listed, *totals.closing(total, [*sizer.results, "error"])):
        notify(note)
    return total


def _wants(model: _models.Model, given: Given) -> Wants:
    companions = {part.name(): part.companions() for part in question.PARTS}
    for other in _models.MODELS.values():
        companions |= {name: (needed,) for name, needed in other.needs}
    return Wants(question.SIDES, companions, given)


def _assumed(sizer: Sizer) -> Iterator[str]:
    for name in sizer.options.keys() & sizer.labels.keys():
        yield f"{catalogue.option(name)} fills only the empty cells of {sizer.labels[name]}."
    if "daily_minutes" in sizer.names and "busy_share" not in sizer.options:
        yield f"Where no busy share is given, {figures.percent(traffic.USUAL_BUSY_SHARE)} is assumed."


def _watch(file: GroupFile, width: int, for_workbook: bool, block: pl.DataFrame, rows: int) -> None:
    """During the first pass: start loading the kernels, and refuse what a sheet cannot hold."""
    jit.expect(rows)
    if not for_workbook:
        return
    report.check_fits_sheet(rows, width)
    for index in file.kept:
        too_long = block[blocks.cell(index)].str.len_chars() > limits.SHEET_CELL_LENGTH
        if too_long.any():
            raise ValueError(
                f"{file.table.place(block['line'].filter(too_long)[0], index)}: the cell is longer than "
                f"the {limits.SHEET_CELL_LENGTH:,} characters that Excel holds. Write a .csv file instead"
            )


def _size(file: GroupFile, sizer: Sizer, block: pl.DataFrame) -> pl.DataFrame:
    """The block's own columns, the results and the error, and then what a workbook needs to type its cells."""
    groups = file.groups(block)
    unreadable = groups.errors.series().fill_null(file.missing_values(block, groups))
    results = sizer.size(groups)
    error = unreadable.fill_null(groups.errors.series())
    tags = block.select(pl.selectors.starts_with("tag "), "line")
    return block.select(map(blocks.cell, file.kept)).hstack([*results, error, *tags])
