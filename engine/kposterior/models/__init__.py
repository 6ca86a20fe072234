"""The likelihoods and the priors: a partition's score, with no sampling."""
