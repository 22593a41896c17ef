"""Estimating the model, by Gibbs sampling or EM."""
