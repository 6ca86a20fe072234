"""The options that define a run, which `estimate` and `batch` share."""

from argparse import ArgumentParser, BooleanOptionalAction

from kposterior.models import MODELS


def add_run_options(parser: ArgumentParser, default_seed: str) -> None:
    add = parser.add_argument
    models = (*MODELS, "auto")
    add("--model", choices=models, help="auto runs those that apply, and answers with the likeliest (default: dcsbm)")
    add("--use", metavar="LIST", help="any of direction,modes,weights, or none (default: none; auto chooses)")
    add("--weights-as", choices=("normal", "ranks"), help="for --use weights (default: ranks, unless they look normal)")
    add("--sampler", choices=("fast", "paper"), help="both sample the same posterior (default: fast)")
    add("--chains", metavar="N", type=int, help="independent chains (default: 4)")
    add("--sweeps", metavar="N", type=int, help="stop when each chain has made N sweeps, warm-up included")
    add("--seconds", metavar="S", type=float, help="stop after S seconds")
    add("--seed", metavar="N", type=int, help=f"makes the result repeatable (default: {default_seed})")
    add("--prior", choices=("queue", "flat"), help="the prior on k (default: queue)")
    add("--mu", type=float, help="the queue prior's parameter; larger favours more groups (default: 1)")
    add("--start", choices=("auto", "prior", "known"), help="where the chains start (default: auto)")
    add(
        "--check",
        action=BooleanOptionalAction,
        help="test the groups against rewired copies, and the model's fit (default: up to 25,000 edges, for a summary, "
        "a report or --model auto)",
    )
