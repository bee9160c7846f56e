"""How long work tells of its progress, and learns that it should stop."""


class Cancelled(Exception):
    """Someone has asked for the work to stop."""


class Progress:
    """Receives reports of progress, and ignores them. A subclass may raise Cancelled from either method."""

    def begin(self, stage: str, total: int | None = None) -> None:
        """Start a stage. `total` is how far it will advance, if that is known."""

    def advance(self, amount: int = 1) -> None:
        """Report that so much more of the stage is done."""


SILENT = Progress()
