"""Vector autoregressions: recursive, interacted, and their identification."""
