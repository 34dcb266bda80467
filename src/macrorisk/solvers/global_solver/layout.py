"""Where generated kernels find things in a global solution's packed ``data`` array.

| point | balances | for each axis: AXIS_FIELDS | policy rows, one a node, last axis fastest | padding |
"""

from macrorisk.model.declaration import Model

# node_stride counts nodes; table_stride counts rows of the expectations, and is 0 for an i.i.d. axis.
AXIS_FIELDS = ("low", "step", "inverse_step", "size", "node_stride", "inverse_node_stride", "table_stride")
# For each unknown: its steady state, and the inverse scales of a Newton step and of a change between sweeps.
# Last, the weight of the equation with the same number in the choice of pivots.
NEWTON_FIELDS = ("steady", "inverse_range", "inverse_level", "weight")


def axis_slot(model: Model, axis: int, field: str = AXIS_FIELDS[0]) -> int:
    return len(model.point_names) + len(model.branches) + axis * len(AXIS_FIELDS) + AXIS_FIELDS.index(field)


def policy_slot(model: Model, n_axes: int) -> int:
    return axis_slot(model, n_axes)
