"""What every place that runs replications offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from occupancy.engines.blocks import Part, Work
from occupancy.engines.runs import Job, Runs
from occupancy.engines.walks import run_on
from occupancy.errors import InputError
from occupancy.workers import Outcome, Progress

if TYPE_CHECKING:
    from distributed import Client

Item = TypeVar("Item")
# The address of a Dask scheduler, or a client of one.
Scheduler: TypeAlias = "str | Client | None"


class ExecutionError(InputError):
    """The place of execution failed, whatever the scenario."""


class Executor(ABC):
    """Every executor gives the same numbers."""

    def run(
        self, jobs: Sequence[Job], replications: range, progress: Progress | None = None
    ) -> list[Runs]:
        return run_on(self.in_blocks, jobs, replications, progress)

    @abstractmethod
    def in_blocks(
        self, works: Sequence[Work[Part]], replications: range, progress: Progress | None = None
    ) -> Iterator[list[Part]]:
        """For each work in turn, what its blocks gave."""

    def each(self, study: Callable[[Item], Outcome], items: Iterable[Item]) -> Iterator[Outcome]:
        """Like `map`, for studies that call `run`. Several may be under way at once."""
        return map(study, items)
