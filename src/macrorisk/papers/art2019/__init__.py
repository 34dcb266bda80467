"""Atkinson, Richter and Throckmorton (2020): the zero lower bound and estimation accuracy."""
