"""The statistical model: grouped data, parameters, priors, scores and simulation."""
