"""Ngo, Isakin and Gourio (2018): variance decompositions of a model with a zero lower bound."""
