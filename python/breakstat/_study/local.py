"""Runs the chunks of a study in this process."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from .._procedures.registry import find_procedure
from .._runtime.run import share_of
from .._types import Columns
from ..simulate import Model
from .chunk import ChunkWork, Report
from .design import Chunk, Design

Deliver = Callable[[Chunk, Columns], None]

# With longer chunks Python's share is small anyway, and a second would take much memory.
_MOST_VALUES_AHEAD = 1_000_000


def _is_compiled(model: object, n: int) -> bool:
    return isinstance(model, Model) and not model._layout(n).sources


def _may_overlap(design: Design, threads: int) -> bool:
    """A user's functions stay on the calling thread, and have it to themselves."""
    return (
        threads > 1
        and all(_is_compiled(design.models[cell.model], cell.n) for cell in design.cells)
        and all(map(find_procedure, design.procedures.values()))
        and all(cell.n * cell.chunk_size <= _MOST_VALUES_AHEAD for cell in design.cells)
    )


def _start_helper() -> ThreadPoolExecutor | None:
    helper = ThreadPoolExecutor(1, "breakstat")
    try:
        helper.submit(int)
    except RuntimeError:  # The system grants no more threads.
        return None
    return helper


def run_here(
    design: Design,
    chunks: list[Chunk],
    threads: int,
    progress: Report,
    deliver: Deliver,
) -> None:
    """While the core analyses one chunk, a helper finishes the last and prepares the next."""
    done, total = 0, sum(chunk.size for chunk in chunks)

    def analyse(work: ChunkWork) -> None:
        nonlocal done
        work.analyse(share_of(progress, done, work.chunk.size, total))
        done += work.chunk.size
        if progress:
            progress(done / total)

    def finish(work: ChunkWork) -> None:
        deliver(work.chunk, work.score())

    helper = _start_helper() if len(chunks) > 1 and _may_overlap(design, threads) else None
    if helper is None:
        for chunk in chunks:
            work = ChunkWork(design, chunk, threads)
            analyse(work)
            finish(work)
        return

    with helper:  # After Ctrl-C too, a chunk that was analysed is still delivered.
        work = ChunkWork(design, chunks[0], threads)
        finishing: Future[None] = helper.submit(lambda: None)
        for following in chunks[1:]:
            coming = helper.submit(ChunkWork, design, following, threads)
            analyse(work)
            finishing.result()
            finishing = helper.submit(finish, work)
            work = coming.result()
        analyse(work)
        finishing.result()
        finish(work)
