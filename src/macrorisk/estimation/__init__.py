"""Priors, posterior samplers and moment matching."""
