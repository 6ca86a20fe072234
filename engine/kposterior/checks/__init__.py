"""Whether an answer means anything: the network against rewired copies, the model's fit, and the nodes' attributes."""
