"""Visitors who act at random, with a check after each action.

KPOSTERIOR_ACTIONS sets the number of actions, and KPOSTERIOR_SEED the seed of the first visit.
"""

import os

ACTIONS = int(os.environ.get("KPOSTERIOR_ACTIONS", 200))
FIRST_SEED = int(os.environ.get("KPOSTERIOR_SEED", 0))
LONGEST_VISIT = 100
CLIQUES = [(f"{c}{i}", f"{c}{j}") for c in "abc" for i in range(6) for j in range(i)] + [("a0", "b0"), ("b1", "c0")]


def visit_at_random(visitor_with_seed):
    done, seed = 0, FIRST_SEED
    while done < ACTIONS:
        visitor, actions = visitor_with_seed(seed), []
        # Once the tab is full it says what it will drop, and test_kept_work.py takes over.
        while len(actions) < LONGEST_VISIT and not visitor.tab.html["dropping"]:
            actions.append(visitor.rng.choice(visitor.ACTIONS))
            try:
                actions[-1](visitor)
                visitor.check()
            except AssertionError as error:
                error.add_note(f"Visit {seed}: {' '.join(action.__name__ for action in actions)}")
                raise
        visitor.tab.page.close()
        done, seed = done + len(actions), seed + 1
        print(f"{done:,} actions", flush=True)
