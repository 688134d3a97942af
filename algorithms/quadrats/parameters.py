"""The parameters that the quadrat tools share."""

from __future__ import annotations

from ..framework import parameters as p
from ..framework.base import Declaration
from ..framework.job import Job
from ..framework.parameters import Parameter


def transect(*fields: Parameter) -> Declaration:
    yield p.source("INPUT", "Quadrats", "A layer or table with one row for each quadrat.", p.TABLE)
    yield from fields
    help = "The quadrat's number or distance along the transect. Empty takes the rows as they come."
    yield p.field("ORDER_FIELD", "Order field", help)
    help = "So that scales read in real units. A belt from Quadrat counts needs none."
    yield p.number("QUADRAT_SIZE", "Quadrat size", help, None)
    yield from p.group_field("transects or dates")
    yield from p.table_crs()
    yield p.summary()


def value_field() -> Parameter:
    return p.field("FIELD", "Value field", "Counts, cover, or presence as 1 and 0.", optional=False)


def second_field() -> Parameter:
    return p.field("SECOND_FIELD", "Second field", "Gives the two fields' covariance instead.")


def max_block() -> Parameter:
    help = "Empty chooses it from the data."
    return p.advanced(p.integer("MAX_BLOCK", "Largest block size (quadrats)", help, None, low=1))


def shuffle_test() -> Declaration:
    yield from p.simulation_test(
        "Shuffles of the quadrats, or for two fields shifts of one. 0 skips the test."
    )
    help = (
        "Shuffle whole blocks of so many quadrats, to ask whether there is pattern beyond that "
        "size. Take about three times the patches that are to be set aside. Empty shuffles single "
        "quadrats, and asks whether there is any pattern."
    )
    yield p.advanced(p.integer("SHUFFLE_BLOCK", "Keep together (quadrats)", help, None, low=1))


def kept_together(job: Job) -> int:
    return job.integer("SHUFFLE_BLOCK") or 1


def block_outputs() -> Declaration:
    yield p.sink("OUTPUT", "Variance by block size", "With the shuffle envelope.", default=True)
    yield from conclusions(SCALE="Scale of the first peak that stands out")


def conclusions(**numbers: str) -> Declaration:
    """The report, the verdict, and the tool's own `numbers` before its p-value."""
    yield from p.report()
    yield p.verdict()
    yield from p.numbers(**numbers, P_VALUE="Global p-value against shuffled quadrats")
