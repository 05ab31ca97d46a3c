"""Transmission trees: who infected whom, generation by generation."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from ..arguments import listed, whole
from .style import COLOURS, axes_or_new

_MOST_CASES = 20_000


def trees(chains: Iterable[Sequence[int]], *, ax: Axes | None = None) -> Axes:
    """Draw chains of infection side by side, with their first cases on top, and return the Axes.

    A chain lists how many each case infected, in the order that the cases arose. A case who is
    past the end of the list was not followed, and is drawn hollow.

    >>> trees([[0], [2, 0, 1, 0]]).get_ylabel()
    'Generation'
    """
    wanted = "a list of chains, such as [[0], [2, 0, 1, 0]]"
    checked = [
        [whole("A number infected", n) for n in listed("chains", chain, wanted)]
        for chain in listed("chains", chains, wanted)
    ]
    if not 0 < sum(1 + sum(chain) for chain in checked) <= _MOST_CASES:
        raise ValueError(f"A picture holds 1 to {_MOST_CASES:,} cases. Give fewer or more chains.")
    left, links, followed, waiting = 0.0, [], [], []
    for chain in checked:
        parents, places = layout(chain)
        tips = 2 * places[0, 0]
        width = tips**0.7  # a large tree is squeezed, to leave room for the small ones
        places[:, 0] = left + places[:, 0] * width / tips
        left += width + 0.3
        links += list(zip(places[parents], places[1:], strict=True))
        followed.append(places[: len(chain)])
        waiting.append(places[len(chain) :])

    ax = axes_or_new(ax)
    ax.add_collection(LineCollection(links, color="0.55", linewidth=0.7), autolim=False)
    ax.plot(*np.vstack(followed).T, "o", color=COLOURS["I"], markersize=4)
    ax.plot(*np.vstack(waiting).T, "o", color=COLOURS["I"], markersize=3.5, mfc="white")
    deepest = max(np.vstack(followed + waiting)[:, 1].max(), 3)
    ax.set(xlim=(-0.01 * left, 1.01 * left), xticks=[])
    ax.set(ylim=(1.06 * deepest, -0.06 * deepest), ylabel="Generation")
    ax.spines["bottom"].set_visible(False)
    ax.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    return ax


def layout(chain: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """Who infected each case after the first, and each case's place: across, and its generation.

    Every tip of the tree gets one unit across, and a case sits in the middle of its descendants.
    """
    parents = np.repeat(np.arange(len(chain)), np.array(chain, dtype=int))
    if len(chain) > len(parents) + 1 or (parents > np.arange(len(parents))).any():
        raise ValueError(
            "A chain goes on after every one of its cases has had a turn. List how many each case "
            "infected, such as [2, 0, 1, 0], and stop when nobody is left."
        )
    cases = range(1, len(parents) + 1)
    tips = (np.bincount(parents, minlength=len(parents) + 1) == 0).astype(float)
    for case in reversed(cases):
        tips[parents[case - 1]] += tips[case]
    places, free = np.zeros((len(tips), 2)), np.zeros(len(tips))  # where its next child can start
    places[0, 0] = tips[0] / 2
    for case, parent in zip(cases, parents, strict=True):
        free[case] = free[parent]
        free[parent] += tips[case]
        places[case] = free[case] + tips[case] / 2, places[parent, 1] + 1
    return parents, places
