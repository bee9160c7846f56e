"""How long work tells of its progress, and learns that it should stop."""


class Cancelled(Exception):
    pass


class Progress:
    """Tells nobody. A subclass may raise Cancelled from either method."""

    def begin(self, stage: str, total: int | None = None) -> None:
        pass

    def advance(self, amount: int = 1) -> None:
        pass


SILENT = Progress()
