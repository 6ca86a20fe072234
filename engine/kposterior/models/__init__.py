"""The likelihoods and the priors: a partition's score, with no sampling."""

# Each is a module of this package that defines `LIKELIHOOD`: see `likelihood.py`. A line here is all that a new model
# needs to reach the command line, the page and `auto`.
MODELS = (
    "dcsbm",
    "sbm",
    "dcpp",
    "pp",
    "adaptive",
)
