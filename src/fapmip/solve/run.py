"""Where a method of one's own imports `Run` from."""

from fapmip.board.run import Run

__all__ = ["Run"]
