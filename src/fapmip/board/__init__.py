"""What the workers of one run share."""

from fapmip.board.board import Board

__all__ = ["Board"]
