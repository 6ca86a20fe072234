"""The methods of a `Result` that are about its partitions."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.forks import between_forks
from kposterior.mcmc.snapshot import Snapshot
from kposterior.plots.data.grouping import Grouping, unlumped
from kposterior.plots.data.subject import Subject
from kposterior.plots.data.tables import block_table, group_columns
from kposterior.results.draws import co_assignment_matrix, draw_matrix
from kposterior.results.frames import node_frame
from kposterior.results.kept_run import KeptRun
from kposterior.results.membership import consensus, membership
from kposterior.results.search import best_at
from kposterior.results.tree import group_tree

if TYPE_CHECKING:
    import pandas as pd


class PartitionMethods:
    """Which nodes belong together, and how surely."""

    _kept: KeptRun
    _snapshot: Snapshot

    @between_forks()
    def communities(self, k: int | None = None) -> list[set[Hashable]]:
        """The best partition found with `k` groups.

        Args:
            k: By default the most probable. For one that the chains seldom or never visited, a search of some seconds
                finds a partition.

        Returns:
            Sets of your own nodes, the largest first.

        Example:
            >>> import kposterior as kp
            >>> result = kp.estimate(kp.generators.ring_of_cliques(3, 8), sweeps=100, seed=1)
            >>> [len(group) for group in result.communities()]
            [8, 8, 8]
            >>> len(result.communities(k=2))
            2
        """
        return self._sets(self._groups(k))

    @between_forks()
    def consensus(self) -> list[set[Hashable]]:
        """Each node in the group that it belongs to most often.

        Returns:
            Sets of your own nodes, the largest first.

        Example:
            >>> import kposterior as kp
            >>> result = kp.estimate(kp.generators.ring_of_cliques(3, 8), sweeps=100, seed=1)
            >>> sorted(result.consensus()[0])
            ['0', '1', '2', '3', '4', '5', '6', '7']
        """
        return self._sets(consensus(self._snapshot).groups)

    @between_forks()
    def log_odds(self, k: int) -> float:
        """How much more or less probable the best partition with `k` groups is than the best at the most probable k.

        Args:
            k: The number of groups.

        Returns:
            The log posterior of `communities(k)` less that of `communities()`.

        Example:
            >>> import kposterior as kp
            >>> result = kp.estimate(kp.generators.ring_of_cliques(3, 8), sweeps=100, seed=1)
            >>> result.log_odds(1) < 0
            True
        """
        return best_at(self._snapshot, k).log_odds

    @between_forks()
    def membership(self) -> Floats:
        """How probable it is that each node belongs to each of `communities()`.

        Returns:
            An array of shape (nodes, k). What a row lacks of 1 is the probability of some further group.

        Example:
            >>> import kposterior as kp
            >>> result = kp.estimate(kp.generators.ring_of_cliques(3, 8), sweeps=100, seed=1)
            >>> result.membership().shape
            (24, 3)
        """
        return membership(self._snapshot.draws, self._groups(None)).astype(np.float64)

    @between_forks()
    def nodes(self) -> "pd.DataFrame":
        """A table of the nodes and their groups.

        Returns:
            A DataFrame indexed by your nodes: the `group` in `consensus()`, from 1, its `group_name` and `probability`,
            the `best_group` in `communities()`, the `degree`, and any `known_group`. What the run used adds
            `out_degree` and `in_degree`, the total weight as `strength`, and the `mode`.

        Example:
            >>> import kposterior as kp
            >>> result = kp.estimate(kp.generators.ring_of_cliques(3, 8), sweeps=100, seed=1)
            >>> result.nodes()["group"].value_counts().tolist()
            [8, 8, 8]
        """
        every = self._every_group()
        return node_frame(self._snapshot, [every.names[group] for group in every.groups.tolist()])

    @between_forks()
    def groups(self) -> "pd.DataFrame":
        """A table of the groups of `consensus()`.

        Returns:
            A DataFrame indexed by the group's number, from 1: its `name`, `size`, `kind`, members and make-up,
            and columns on any direction, weights and modes that the run used.

        Example:
            >>> import kposterior as kp
            >>> result = kp.estimate(kp.generators.ring_of_cliques(3, 8), sweeps=100, seed=1)
            >>> result.groups()["size"].tolist()
            [8, 8, 8]
        """
        import pandas as pd

        probability = consensus(self._snapshot).probability if self._snapshot.draws else None
        return pd.DataFrame(group_columns(self._every_group(), probability)).set_index("group")

    @between_forks()
    def blocks(self) -> "pd.DataFrame":
        """A table of the edges within and between the groups of `consensus()`.

        Returns:
            A DataFrame with a row for each pair of groups that has edges, a group with itself included: `source` and
            `target`, from 1, their names, `edges`, the `pairs` of nodes that could be joined, the `density`, the edges
            `expected` from the degrees alone, and any total `weight`. If direction was used, the pairs are ordered.

        Example:
            >>> import kposterior as kp
            >>> result = kp.estimate(kp.generators.ring_of_cliques(3, 8), sweeps=100, seed=1)
            >>> result.blocks()[["source", "target", "edges", "density"]].head(2)
               source  target  edges   density
            0       1       1     28  1.000000
            1       1       2      1  0.015625
        """
        import pandas as pd

        return pd.DataFrame(block_table(self._every_group(), self._snapshot.uses))

    @between_forks()
    def draws(self) -> Ints:
        """The partitions that were kept from the posterior, to carry its uncertainty into an analysis of your own.

        They all count alike: where chains disagree, each gives rows in proportion to its weight in the posterior.

        Returns:
            An integer array with a row for each draw and a column for each node, in the network's order. A row numbers
            its groups from 0, the largest first, so a number need not mean the same group in two rows.

        Example:
            >>> import kposterior as kp
            >>> result = kp.estimate(kp.generators.ring_of_cliques(3, 8), sweeps=100, seed=1)
            >>> draws = result.draws()
            >>> draws.shape[1]
            24
            >>> largest_group = (draws == 0).sum(axis=1)  # its size in each draw
        """
        return draw_matrix(self._snapshot)

    @between_forks()
    def co_assignment(self) -> Floats:
        """How often each two nodes share a group, over `draws()`.

        Returns:
            An array of shape (nodes, nodes), in the network's order.

        Raises:
            InputError: If it would take more than half of this machine's memory.

        Example:
            >>> import kposterior as kp
            >>> result = kp.estimate(kp.generators.ring_of_cliques(3, 8), sweeps=100, seed=1)
            >>> result.co_assignment()[1, [2, 12]].round()
            array([1., 0.])
        """
        return co_assignment_matrix(self._snapshot)

    @between_forks()
    def tree(self) -> Floats:
        """The groups of `consensus()`, merged greedily two at a time. It is not a posterior over hierarchies.

        Returns:
            A SciPy linkage matrix, in which a height is the log posterior given up so far. A single group has nothing
            to merge, and gives an array of shape (0, 4), which SciPy does not accept.

        Example:
            >>> import kposterior as kp
            >>> result = kp.estimate(kp.generators.ring_of_cliques(3, 8), sweeps=100, seed=1)
            >>> result.tree().shape
            (2, 4)
        """
        return group_tree(self._snapshot).copy()

    def _subject(self) -> Subject:
        return Subject(self._snapshot.network, self._snapshot, group_names=self._kept.group_names)

    def _every_group(self) -> Grouping:
        snapshot = self._snapshot
        return unlumped(snapshot.network, consensus(snapshot).groups, snapshot.uses).renamed(self._kept.group_names)

    def _groups(self, k: int | None) -> Ints:
        return best_at(self._snapshot, self._snapshot.k if k is None else k).partition.groups

    def _sets(self, groups: Ints) -> list[set[Hashable]]:
        network = self._snapshot.network
        communities: list[set[Hashable]] = [set() for _ in range(groups.max() + 1)]
        for node, group in zip(network.keys or network.labels, groups.tolist(), strict=True):
            communities[group].add(node)
        return communities
