"""A paragraph for a paper's methods section, with the references to cite."""

import math
from collections.abc import Iterator
from importlib.metadata import version

from kposterior.checks.outcome import Checks, NullTest
from kposterior.checks.tasks import SWEEPS
from kposterior.io.assembly.components import is_largest_component
from kposterior.io.wording import counted, with_and
from kposterior.mcmc.snapshot import Snapshot
from kposterior.models.registry import LIKELIHOODS
from kposterior.models.weights.choosing import taken_as_normal
from kposterior.plots.data.checks import statistic_name
from kposterior.plots.data.words import counted_things
from kposterior.results import models
from kposterior.results.grading import contenders
from kposterior.results.verdict import doubt_about_counts, evidence, mode_by_mode, probability_of_k, verdict

# By the words that cite them.
REFERENCES = {
    "Besag and Clifford 1989": "J. Besag and P. Clifford, Generalized Monte Carlo significance tests, Biometrika 76, "
    "633–642 (1989).",
    "Hofman and Wiggins 2008": "J. M. Hofman and C. H. Wiggins, Bayesian approach to network modularity, Physical "
    "Review Letters 100, 258701 (2008).",
    "Holland et al. 1983": "P. W. Holland, K. B. Laskey and S. Leinhardt, Stochastic blockmodels: first steps, Social "
    "Networks 5, 109–137 (1983).",
    "Karrer and Newman 2011": "B. Karrer and M. E. J. Newman, Stochastic blockmodels and community structure in "
    "networks, Physical Review E 83, 016107 (2011).",
    "Riolo et al. 2017": "M. A. Riolo, G. T. Cantwell, G. Reinert and M. E. J. Newman, Efficient method for estimating "
    "the number of communities in a network, Physical Review E 96, 032310 (2017).",
    "Vehtari et al. 2021": "A. Vehtari, A. Gelman, D. Simpson, B. Carpenter and P.-C. Bürkner, Rank-normalization, "
    "folding, and localization: an improved R̂ for assessing convergence of MCMC, Bayesian Analysis 16, 667–718 (2021).",
    "Zhang and Peixoto 2020": "L. Zhang and T. P. Peixoto, Statistical inference of assortative community structures, "
    "Physical Review Research 2, 043271 (2020).",
}
_USES = {"direction": "the edges' direction", "modes": "the two kinds of node", "weights": "the edges' weights"}


def methods_text(snapshot: Snapshot, checks: Checks | None) -> str:
    """The paragraph for a paper's methods section, and under it the references that it cites."""
    paragraph = " ".join(
        (_network(snapshot), *_model(snapshot), *_sampler(snapshot), *_answer(snapshot), *_checks(snapshot, checks))
    )
    cited = [reference for words, reference in REFERENCES.items() if f"({words})" in paragraph]
    return "\n".join((paragraph, "", "References", *cited, ""))


def _network(snapshot: Snapshot) -> str:
    network = snapshot.network
    ties = counted(network.edge_count, "edge")
    if network.arcs is not None:
        ties = f"{counted(len(network.arcs), 'arc')} between {counted(network.edge_count, 'pair')}"
    part = "the largest component of " * is_largest_component(network)
    return (
        f"We estimated k, the number of {counted_things(snapshot.uses)}, in {part}the network “{network.name}” "
        f"({counted(network.node_count, 'node')}, {ties}) with kposterior {version('kposterior')}, which samples the "
        "posterior over partitions and their number (Riolo et al. 2017)."
    )


def _model(snapshot: Snapshot) -> Iterator[str]:
    network, settings, ranked = snapshot.network, snapshot.settings, list(models.table(snapshot) or ())
    how = "which had the highest evidence of" if ranked[:1] == [snapshot.model] else "chosen among"
    chosen = f", {how} the {len(ranked)} models that were compared" * (len(ranked) > 1 and models.has_chosen(snapshot))
    yield f"The model was {LIKELIHOODS[snapshot.model].cited_as or models.title(snapshot.model)}{chosen}."
    if rivals := models.rivalry(snapshot):
        yield rivals
    if snapshot.samples and (learned := models.learned(snapshot)):
        yield f"It found that {learned}."
    if snapshot.uses:
        yield f"It used {with_and([_USES[use] for use in snapshot.uses])}."
    if snapshot.weights_as == "ranks":
        yield "The weights were modelled by their ranks."
    elif snapshot.weights_as:
        yield f"It took {taken_as_normal(network, snapshot.uses)} to be normal within each block."
    if network.multiplicity is not None:
        yield "Weights were counted as parallel edges."
    carried = {
        "direction": network.directed,
        "modes": network.modes is not None,
        "weights": network.weights is not None and network.multiplicity is None,
    }
    if ignored := [_USES[use] for use, present in carried.items() if present and use not in snapshot.uses]:
        yield f"It ignored {with_and(ignored)}."
    queue = f"that of a queueing process with μ = {settings.mu:g}"
    yield f"The prior on k was {queue if settings.prior == 'queue' else 'flat'}."


def _sampler(snapshot: Snapshot) -> Iterator[str]:
    settings, discarded = snapshot.settings, max(chain.warmup_sweeps for chain in snapshot.chains)
    moves = "moves of single nodes" + " and of whole groups" * (settings.sampler == "fast")
    searched = settings.start == "auto" and settings.sampler == "fast"
    start = "the known groups" if settings.start == "known" else "a search" if searched else "a draw from the prior"
    yield (
        f"We ran {counted(settings.chains, 'Markov chain')} of {counted(snapshot.sweeps, 'sweep')} with {moves}, "
        f"starting from {start}, and discarded the first {counted(discarded, 'sweep')} (seed {settings.seed})."
    )
    if math.isfinite(snapshot.rhat) and math.isfinite(snapshot.ess):
        yield (
            f"The largest rank-normalised split R̂ (Vehtari et al. 2021) was {snapshot.rhat:.3f}, and the effective "
            f"sample size {snapshot.ess:,.0f}."
        )


def _answer(snapshot: Snapshot) -> Iterator[str]:
    words = verdict(snapshot)
    low, high = words.k_range
    if words.status == "converged":
        yield (
            f"The chains agreed. The most probable k was {snapshot.k:,} (posterior probability "
            f"{probability_of_k(snapshot)}; 95% credible "
            f"{f'range {low:,} to {high:,}' if low < high else f'set {{{low:,}}}'})."
        )
    elif words.status == "approximate":
        cause = (
            "The chains did not converge"
            if snapshot.status == "disagree"
            else "The run was too short to confirm convergence"
        )
        yield f"{cause}, so we give a range: k was about {snapshot.k:,} ({low:,} to {high:,})."
        if behind := len(snapshot.chains) - len(contenders(snapshot)):
            yield f"{counted(behind, 'chain')} of far lower evidence did not count towards it."
    else:
        yield f"The chains were not shown to converge, so k = {snapshot.k:,} is only the best-supported value so far."
    if counts := models.k_by_mode(snapshot):
        names = snapshot.network.mode_names
        yield (
            "Each mode is at least one group, and k counts those of both. "
            f"At this k they were most often {counts[0]:,} ({names[0]}) and "
            f"{counts[1]:,} ({names[1]}){', so no groups were found within either mode' * (counts == (1, 1))}."
        )
    if likelier := mode_by_mode(snapshot):
        yield likelier
    effective = f"The effective number of {counted_things(snapshot.uses)}"
    yield f"{effective} was {snapshot.k_eff_mean:.1f}, with {evidence(snapshot)}."
    if doubt := doubt_about_counts(snapshot):
        yield doubt
    if snapshot.ending is None:
        yield "The run had not ended, so these figures are provisional."


def _checks(snapshot: Snapshot, checks: Checks | None) -> Iterator[str]:
    if checks is None:
        yield "The answer was not checked against rewired copies, nor the model's fit against simulations."
        return
    if checks.degrees:
        yield _test(checks.degrees, "copies rewired with their degrees kept (Besag and Clifford 1989)")
    if checks.weights:
        yield _test(checks.weights, "copies with shuffled weights")
    figures = [
        f"{statistic_name(name, snapshot.uses).lower()} {each.observed:z.2f} ({each.low:z.2f} to {each.high:z.2f})"
        for name, each in checks.fit.items()
        if each
    ]
    yield f"The network had {with_and(figures)}, with the ranges of simulations from the fitted model in brackets."
    yield "None of these is a large miss." if checks.passed else checks.sentence


def _test(test: NullTest, copies: str) -> str:
    side = "above" if test.gain > 0 else "below"
    return (
        f"In runs of {SWEEPS} sweeps, the log evidence was {abs(test.gain):,.1f} {side} "
        f"the mean of {test.copies} {copies}; p = {test.p:.2f}{', the least that so many copies allow' * test.passed}."
    )
