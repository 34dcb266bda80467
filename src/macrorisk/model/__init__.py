"""A model's declaration, its symbolic form, and the kernels generated from it."""
