"""The posterior of a tiny graph by enumeration, written from the equations and sharing no code with the engine."""

import json
from collections import Counter
from functools import cache
from itertools import combinations
from math import comb, lgamma, log
from pathlib import Path

import numpy as np
from scipy.special import logsumexp, softmax

from kposterior.network import from_edges

REFERENCE = json.loads((Path(__file__).parents[1] / "fixtures" / "posteriors.json").read_text())
CASES = {case["name"]: case for case in REFERENCE["exact"]}


def network_of(case):
    edges = np.array(case["edges"])
    repeats = len(set(map(tuple, case["edges"]))) < len(edges)
    return from_edges(case["nodes"], *edges.T, counts=np.ones(len(edges), int) if repeats else None)


def partitions(n):
    found = [(0,)]
    for _ in range(n - 1):
        found = [(*groups, group) for groups in found for group in range(max(groups) + 2)]
    return found


def log_weight(edges, groups, prior, mu):
    n, k, size = len(groups), max(groups) + 1, Counter(groups)
    p = 2 * len(edges) / n**2
    between = Counter(tuple(sorted((groups[i], groups[j]))) for i, j in edges)
    kappa = Counter(groups[node] for edge in edges for node in edge)
    total = lgamma(k + 1) + (k * log(mu / (n - 1 - mu)) if prior == "queue" else -log(comb(n - 1, k - 1)))
    for r in range(k):
        total += kappa[r] * log(size[r]) + lgamma(size[r]) - lgamma(size[r] + kappa[r]) + lgamma(size[r] + 1)
        total += lgamma(between[r, r] + 1) - (between[r, r] + 1) * log(p * size[r] ** 2 / 2 + 1)
    for r, s in combinations(range(k), 2):
        total += lgamma(between[r, s] + 1) - (between[r, s] + 1) * log(p * size[r] * size[s] + 1)
    return total


def log_constant(n, edges, prior, mu):
    """What `log_weight` leaves out of ln P(A, g)."""
    degrees, repeats = Counter(node for edge in edges for node in edge), Counter(map(tuple, edges))
    total = sum(lgamma(d + 1) for d in degrees.values()) - sum(lgamma(r + 1) for r in repeats.values())
    total += len(edges) * log(2 * len(edges) / n**2) - lgamma(n + 1)
    return total + (n * log(1 - mu / (n - 1)) - log(mu / (n - 1)) if prior == "queue" else -log(n))


class Enumeration:
    def __init__(self, case, only_k=None):
        every = [groups for groups in partitions(case["nodes"]) if only_k in (None, max(groups) + 1)]
        self.groups = np.array(every)
        self.ks = self.groups.max(axis=1) + 1
        self.log_weights = np.array([log_weight(case["edges"], groups, case["prior"], case["mu"]) for groups in every])
        constant = log_constant(case["nodes"], case["edges"], case["prior"], case["mu"])
        self.log_evidence = logsumexp(self.log_weights) + constant
        self.chances = softmax(self.log_weights)
        self.posterior = {int(k): self.chances[self.ks == k].sum() for k in np.unique(self.ks)}
        shares = [np.bincount(groups) / len(groups) for groups in every]
        self.k_eff_mean = self.chances @ [np.exp(-share @ np.log(share)) for share in shares]
        self.log_posterior_mean = self.chances @ self.log_weights


@cache
def enumerated(name, only_k=None):
    return Enumeration(CASES[name], only_k)
