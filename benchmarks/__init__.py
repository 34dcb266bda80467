"""Benchmarks. ``python -m benchmarks [TOPIC ...]`` runs each module that has a ``run()``."""
