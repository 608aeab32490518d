"""What a pass over several files adds up to: one CRS, one count, and one list of notes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from orthohull._errors import InputError, NoRowsError, counted
from orthohull._files.chunks import NO_PIXELS, Chunk
from orthohull._files.options import ReadOptions
from orthohull._inputs.crs import crs_label, same_crs
from orthohull._inputs.edges import check_samples

if TYPE_CHECKING:
    from pyproj import CRS


class Receipt(NamedTuple):
    """A chunk without its points, small enough for a worker to send back."""

    n_points: int
    n_rows: int
    n_skipped: int
    n_withheld: int
    crs: "CRS | None"
    notes: tuple[str, ...]
    classes: frozenset[int]
    # A mask without blobs is a layer without rows, and no mistake.
    is_image: bool = False
    n_samples: float = 0
    findings: object = None


def receipt_of(chunk: Chunk) -> Receipt:
    return Receipt(
        len(chunk.xy) if chunk.features is None else int(chunk.features.n_samples.sum()),
        chunk.n_rows,
        chunk.n_skipped,
        chunk.n_withheld,
        chunk.crs,
        chunk.notes,
        chunk.classes,
        chunk.image is not None,
        chunk.n_samples,
        chunk.findings,
    )


class Tally:
    """Adds up the receipts of the files, which are numbered as in `names`."""

    def __init__(self, names: Sequence[str], options: ReadOptions) -> None:
        self.crs: CRS | None = None
        self.n_points = self.n_skipped = self._n_withheld = 0
        self.n_rows = [0] * len(names)
        self.findings: dict[int, object] = {}
        self._names, self._options = names, options
        self._classes: set[int] = set()
        self._has_image, self._n_samples = False, 0.0
        self._notes: dict[str, set[int]] = {}
        self._with_crs: set[int] = set()
        self._without_crs: set[int] = set()
        self._with_skips: set[int] = set()
        self._with_withheld: set[int] = set()

    def add(self, file: int, receipt: Receipt) -> None:
        if file not in self._with_crs and file not in self._without_crs:
            self._reconcile(file, receipt.crs)
        self.n_points += receipt.n_points
        self.n_rows[file] += receipt.n_rows
        self.n_skipped += receipt.n_skipped
        self._classes |= receipt.classes
        self._has_image |= receipt.is_image
        self._n_samples += receipt.n_samples
        check_samples(self._n_samples)
        if receipt.findings is not None:
            self.findings[file] = receipt.findings
        if receipt.n_skipped:
            self._with_skips.add(file)
        if receipt.n_withheld:
            self._n_withheld += receipt.n_withheld
            self._with_withheld.add(file)
        for note in receipt.notes:
            self._notes.setdefault(note, set()).add(file)

    def close(self) -> list[str]:
        """Refuse a pass that found no points, and return the notes. Files share a line."""
        # A tile without buildings is no mistake, but a class that no point has is.
        is_bare = self.findings and not self._options.classes
        if self.n_points == 0 and not (self._has_image or is_bare):
            raise (InputError if any(self.n_rows) else NoRowsError)(self._why_nothing())
        notes = [f"{self._listed(files)}: {note}" for note, files in self._notes.items()]
        if self._with_crs and self._without_crs:
            notes.append(f"{self._mixed_crs()}: took it to be the same")
        if self.n_skipped:
            rows = counted(self.n_skipped, "invalid row")
            notes.append(f"{self._listed(self._with_skips)}: skipped {rows}")
        if self._n_withheld:
            notes.append(f"{self._listed(self._with_withheld)}: left out {self._withheld()}")
        return notes

    def _withheld(self) -> str:
        points = counted(self._n_withheld, "withheld point")
        return f"{points}, which LAS counts as deleted; --keep-withheld keeps them"

    def _reconcile(self, file: int, crs: "CRS | None") -> None:
        if crs is not None and self.crs is not None and not same_crs(crs, self.crs):
            raise InputError(
                f"{self._names[min(self._with_crs)]} is in {crs_label(self.crs)}, but "
                f"{self._names[file]} is in {crs_label(crs)}: reproject one of them"
            )
        self.crs = self.crs or crs
        (self._without_crs if crs is None else self._with_crs).add(file)
        if self._without_crs and self.crs and self.crs.is_geographic and not self._options.planar:
            raise InputError(f"{self._mixed_crs()}: if it is the same, say so with --crs")

    def _mixed_crs(self) -> str:
        assert self.crs is not None
        verb = "has" if len(self._without_crs) == 1 else "have"
        return (
            f"{self._names[min(self._with_crs)]} is in {crs_label(self.crs)}, and "
            f"{self._listed(self._without_crs)} {verb} no CRS"
        )

    def _listed(self, files: set[int]) -> str:
        first = self._names[min(files)]
        return first if len(files) == 1 else f"{first} and {len(files) - 1:,} more"

    def _why_nothing(self) -> str:
        files = self._listed(set(range(len(self._names))))
        if self._n_withheld:
            return f"{files}: there are only {self._withheld()}"
        if NO_PIXELS in self._notes:
            return f"{files}: {NO_PIXELS}"
        if self._classes:
            asked = " or ".join(map(str, self._options.classes))
            present = ", ".join(map(str, sorted(self._classes)))
            return f"{files}: no point has class {asked}; the classes present are {present}"
        if self.n_skipped:
            return f"{files}: there are no points, since all {self.n_skipped:,} rows are invalid"
        return f"{files}: there are no points"
