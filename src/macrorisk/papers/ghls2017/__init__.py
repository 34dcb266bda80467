"""Gust, Herbst, López-Salido and Smith (2017): a medium-scale model, estimated with its lower bound."""
