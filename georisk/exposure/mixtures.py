"""Types for buildings that have none: shares from a survey, a table or the study's default."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from georisk.arrays import Floats, Ints
from georisk.exposure.classify import Claims, Term, Word
from georisk.exposure.origin import Origin
from georisk.exposure.vocabulary import Kind

# A tower is not built like its low neighbours, so samples are kept apart by Hazus height class.
_FIRST_STOREY_OF_BAND = (1, 4, 8)
BANDS = len(_FIRST_STOREY_OF_BAND) + 1  # band 0 is "storeys unknown"


def height_band(storeys: Floats) -> Ints:
    return np.searchsorted(_FIRST_STOREY_OF_BAND, np.ceil(np.nan_to_num(storeys)), side="right")


def shrunk_shares(
    sample: Floats, parents: Sequence[Ints], prior_weight: float
) -> tuple[Floats, Floats]:
    """Shares of each kind by district, and the sample size that they rest on.

    ``sample`` is (districts, kinds) surveyed buildings; ``parents`` gives each district's group at
    every level, coarse to fine. Each level adds ``prior_weight`` imagined buildings that are
    typed like the level above, starting from the whole region: a Dirichlet posterior mean.
    """
    shares = np.broadcast_to(sample.sum(axis=0) / sample.sum(), sample.shape)
    size = np.full((len(sample), 1), sample.sum())
    for group in parents:
        pooled = np.zeros((group.max() + 1, sample.shape[1]))
        np.add.at(pooled, group, sample)
        weighted = pooled[group] + prior_weight * shares
        total = weighted.sum(axis=1, keepdims=True)
        shares = np.divide(weighted, total, out=shares.copy(), where=total > 0)
        size = np.where(total > 0, total, size)
    return shares, size[:, 0]


@dataclass(frozen=True)
class Mixtures:
    """Row ``district * BANDS + band`` of ``shares`` gives the weight of each of ``terms``.

    ``sample_size`` is the number of buildings, real and imagined, behind a row that comes from the
    survey; it is NaN for the others.
    """

    terms: list[Term]
    shares: sparse.csr_array
    origin: Ints
    sample_size: Floats

    def claims(self, rows: Ints, recipe: Ints) -> Claims:
        picked = self.shares[recipe]
        return Claims(
            np.repeat(rows, np.diff(picked.indptr)), picked.indices, picked.data, self.terms
        )


def build_mixtures(
    parents: Sequence[Ints],
    surveyed: Mapping[tuple[int, Kind], float],
    prior_weight: float,
    table: Mapping[int, Mapping[Word, float]],
    default: Mapping[Word, float],
) -> Mixtures:
    """A district's row in the shares table wins, then the survey, then the default.

    ``surveyed`` counts buildings by (``district * BANDS + band``, kind).
    """
    districts = len(parents[-1])
    kinds = sorted({kind for _, kind in surveyed})
    words = sorted({*default, *(word for shares in table.values() for word in shares)})
    shares = np.zeros((districts, BANDS, len(kinds) + len(words)))
    origin = np.zeros((districts, BANDS), np.int8)
    sample_size = np.full((districts, BANDS), np.nan)
    if kinds:
        sample = np.zeros((districts, BANDS, len(kinds)))
        for (recipe, kind), count in surveyed.items():
            sample[*divmod(recipe, BANDS), kinds.index(kind)] = count
        for band, pool in enumerate(_pools(sample)):
            shares[:, band, : len(kinds)], sample_size[:, band] = shrunk_shares(
                pool, parents, prior_weight
            )
        origin[:] = Origin.SURVEY_MIXTURE
    elif default:
        shares[:] = _weights(default, words)
        origin[:] = Origin.DEFAULT
    for district, listed in table.items():
        shares[district] = np.r_[np.zeros(len(kinds)), _weights(listed, words)]
        origin[district], sample_size[district] = Origin.DISTRICT_SHARES, np.nan
    flat = sparse.csr_array(shares.reshape(districts * BANDS, shares.shape[-1]))
    return Mixtures([*kinds, *words], flat, origin.ravel(), sample_size.ravel())


def _pools(sample: Floats) -> list[Floats]:
    """The sample that speaks for each band. A band that was never surveyed borrows from below."""
    everything = sample.sum(axis=1)
    own = [sample[:, 0] + sample[:, 1], *(sample[:, band] for band in range(2, BANDS))]
    pools = [everything]
    for pool in own:
        pools.append(pool if pool.any() else pools[-1])
    return pools


def _weights(shares: Mapping[Word, float], words: list[Word]) -> Floats:
    known = defaultdict(float, shares)
    return np.array([known[word] for word in words]) / sum(shares.values())
