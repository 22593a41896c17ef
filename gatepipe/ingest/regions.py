"""Groups from positions along a genome: windows, or the regions of a BED or GTF file."""

from pathlib import Path

import numpy as np
import pandas as pd

from gatepipe.ingest.files.grid import read_grid
from gatepipe.ingest.files.table import listed, shown
from gatepipe.ingest.membership import Membership
from gatepipe.model.messages import InputError

_CHROMOSOME_STEP = 1 << 40  # A chromosome and a position make one number.
_PLINK_CODES = {"23": "x", "24": "y", "25": "x", "26": "mt"}
_THOUSANDS = "[,. \u00a0\u202f](?=[0-9]{3}($|[,. \u00a0\u202f]))"
_GENE_ID = r'(?:^|[;\s])gene_id[ =]"*([^";]+)'
_GFF_ID = r"(?:^|;)ID=([^;]+)"


def in_windows(chromosomes: pd.Categorical, positions: np.ndarray, size: int) -> Membership:
    """Bases 1 to `size` are the first window. A position of -1 is unknown."""
    names = pd.Series(plain_names(chromosomes.categories))
    same, _ = pd.factorize(names)
    spellings = chromosomes.categories[names.drop_duplicates().index]
    known = (chromosomes.codes >= 0) & (positions >= 0)
    keys = same[chromosomes.codes[known]] * _CHROMOSOME_STEP + np.maximum(positions[known] - 1, 0) // size
    codes = np.full(len(positions), -1)
    codes[known], windows = pd.factorize(keys)
    labels = [
        f"{spellings[chromosome]}:{window * size + 1}-{(window + 1) * size}"
        for chromosome, window in zip(*divmod(windows, _CHROMOSOME_STEP), strict=True)
    ]
    return Membership(codes, labels, np.zeros(len(codes), bool))


def in_regions(chromosomes: pd.Categorical, positions: np.ndarray, path: Path) -> Membership:
    """A row in several regions goes to the shortest; among equals, to the first to start and then by name."""
    regions = read_regions(path)
    ours, theirs = plain_names(chromosomes.categories), plain_names(regions["chrom"])
    places, known = pd.factorize(pd.Series(theirs))
    # PLINK numbers the human sex chromosomes. Other species have a chromosome 23 of their own.
    if not {"23", "24"} & set(known):
        ours = [_PLINK_CODES.get(name, name) for name in ours]
    offsets = np.append(known.get_indexer(ours), -1) * _CHROMOSOME_STEP
    starts, stops = (places * _CHROMOSOME_STEP + regions[side].to_numpy() for side in ("start", "stop"))
    names, labels = pd.factorize(regions["name"], sort=True)

    edges = np.unique(np.concatenate([starts, stops]))
    owner, shared = np.full(len(edges) + 1, -1), np.zeros(len(edges) + 1, bool)
    first, last = np.searchsorted(edges, starts) + 1, np.searchsorted(edges, stops) + 1
    for region in np.lexsort((names, starts, stops - starts))[::-1]:
        span = slice(first[region], last[region])
        shared[span] |= (owner[span] >= 0) & (owner[span] != names[region])
        owner[span] = names[region]
    pieces = np.searchsorted(edges, offsets[chromosomes.codes] + positions, side="right")
    pieces[positions < 0] = 0
    advice = (
        f"Its chromosomes are {listed(list(regions['chrom'].unique()), 3)}, and the table's are "
        f"{listed(list(chromosomes.categories), 3)}. Check that the two are of one species and genome build."
    )
    return Membership(owner[pieces], list(labels), shared[pieces], advice)


def read_regions(path: Path) -> pd.DataFrame:
    """Each region's chrom, name, first base (from 1), and the base after its last."""
    parts: list[pd.DataFrame] = []
    is_gtf = None
    for rows in read_grid(path):
        rows = rows[~rows[0].str.match(r"#|(track|browser)( |$)")].reindex(columns=range(9), fill_value="")
        if is_gtf is None:
            is_gtf = bool((_whole(rows[3]).notna() & _whole(rows[2]).isna() & (rows[8] != "")).mean() > 0.5)
        start, end = (_whole(rows[place]) for place in ((3, 4) if is_gtf else (1, 2)))
        sound = (start >= 0) & (end >= start) & (rows[0] != "")
        # Titles and a header come before the first region.
        bad = ~sound if parts else ~sound & (sound.cummax() | start.notna() | end.notna())
        if bad.any() or not (parts or sound.any()):
            found = (
                f"Line {bad.idxmax()} is {shown(' '.join(rows[bad].iloc[0]).strip())}"
                if bad.any()
                else "No line fits"
            )
            raise InputError(
                f"{found}. A BED line starts with a chromosome, a start and an end that is no smaller; in a "
                "GTF line they are fields 1, 4 and 5. Correct the file."
            )
        if not is_gtf and (_whole(rows[3]) == end - start + 1)[sound].all():
            raise InputError(
                "Field 4 is each region's width, as in R's GRanges, not its name. Export a BED file."
            )
        part = pd.DataFrame({"chrom": rows[0], "start": start + (not is_gtf), "stop": end + 1})[sound]
        part = part.astype({"start": np.int64, "stop": np.int64})
        parts.append(_genes(part, rows[sound]) if is_gtf else _named(part, rows[3][sound]))
    regions = pd.concat(parts)
    if is_gtf:
        regions = _spans(regions)
    if not len(regions):
        raise InputError("No line has a gene_id. Give a GTF file of genes, or a BED file.")
    return regions


def _named(part: pd.DataFrame, names: pd.Series) -> pd.DataFrame:
    place = part["chrom"] + ":" + part["start"].astype("str") + "-" + (part["stop"] - 1).astype("str")
    return part.assign(name=names.where(~names.isin(["", ".", "NA"]), place))


def _genes(part: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    names = rows[8].str.extract(_GENE_ID, expand=False)
    in_gff = rows[8][names.isna() & rows[2].str.endswith("gene")].str.extract(_GFF_ID, expand=False)
    return _spans(part.assign(name=names.fillna(in_gff.str.removeprefix("gene:"))))


def _spans(features: pd.DataFrame) -> pd.DataFrame:
    """A gene reaches from the first base of its features to the last."""
    return features.groupby(["chrom", "name"], as_index=False).agg({"start": "min", "stop": "max"})


def _whole(cells: pd.Series) -> pd.Series:
    numbers = pd.to_numeric(cells.str.replace(_THOUSANDS, "", regex=True), errors="coerce")
    return numbers.astype(float).where((numbers % 1 == 0) & (numbers < _CHROMOSOME_STEP - 2))


def plain_names(names: pd.Index | pd.Series) -> list[str]:
    """chr1, Chr01 and 1 are one chromosome, and so are chrM and MT."""
    bare = names.str.lower().str.removesuffix(".0").str.replace(r"^(chr(om)?_?)?0*(.)", r"\3", regex=True)
    return ["mt" if name == "m" else name for name in bare]
