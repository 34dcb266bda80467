"""The compiled recursion of the particle filters: look ahead, resample, move and weigh.

Particles are held in blocks of BLOCK, laid out as the solution's step wants them, with weights in logs.
Random numbers are a function of the seed, the quarter and the particle, so threads do not change them.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import prange

from macrorisk.filters.particle.proposals import System, fit_shocks
from macrorisk.kernels.cache import kernel
from macrorisk.kernels.calling import call, shifted
from macrorisk.kernels.simd import (
    LANES,
    broadcast,
    exp,
    largest,
    load,
    log,
    maximum,
    normal_pair,
    store,
    total,
    where_less,
)
from macrorisk.kernels.threads import threaded
from macrorisk.solvers.solution import BLOCK

BOOTSTRAP, ADAPTED, GUIDED = range(3)
_LOOK_AHEAD, _MOVE = range(2)  # A quarter's stages. They share one parallel loop, which is slow to compile.
_NEVER = -1e300  # The log weight of a particle on which the solution is not defined.
# Effective shares of particles below which a filter resamples. The guided filter's weights are even enough to
# skip some quarters, which spares their noise. The papers' filters resample unless all weights are equal.
RESAMPLE_BELOW, _UNLESS_EQUAL = 0.7, 1 - 1e-9
# The guided filter's defensive mixture. One particle in a block draws its shocks from their own distribution,
# which caps the ratio of that to the proposal at BLOCK. So that weights seldom come near the cap, the others
# among each eighth particle widen their noise. On RT's data 1.4 to 2.3 times do about equally well.
DEFENDER_SPACING, WIDENING = 8, 1.7
OWN_SHARE = 1 / BLOCK
WIDE_SHARE = 1 / DEFENDER_SPACING - OWN_SHARE
_BLOCKS_A_PIECE = 4  # Blocks that one thread takes at a time, with one allocation of scratch memory.
# A quarter's results: its term of the log likelihood, and the effective sizes before and after the move.
LOG_TERM, SIZE_BEFORE, SIZE_AFTER, RESULT_COLUMNS = range(4)


class Swarm(NamedTuple):
    """N particles in B = N / BLOCK blocks. Quarter t reads ``states[t % 2]`` and writes the other one."""

    states: np.ndarray  # (2, B, n_state, BLOCK)
    outcomes: np.ndarray  # (B, n_shock + n_variable, BLOCK): last shocks and variables, if they are kept.
    log_weights: np.ndarray  # (N,)
    guides: np.ndarray  # (B, n_shock + 1, BLOCK): each particle's pull on its shocks, and log look-ahead.
    weights: np.ndarray  # (N,): the last normalized weights, up to scale.
    ancestors: np.ndarray  # (N,)
    key: int
    uniforms: np.ndarray  # (T,): for systematic resampling.
    defenders: np.ndarray  # (T,): the place in each block of the particle that is not guided.


@kernel
def _look_ahead(
    system: System,
    swarm: Swarm,
    quarter: int,
    block: int,
    outlook: np.ndarray,
    fitted: np.ndarray,
    jacobian: np.ndarray,
    root: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """With a = z(particle, fitted) - J fitted: the pull v = S'J'a and the look-ahead -(|a|^2 - |v|^2) / 2."""
    n_shock, n_observable, n_state = system.n_shock, len(system.rows), swarm.states.shape[2]
    states = shifted(swarm.states, (quarter % 2 * len(swarm.guides) + block) * n_state * BLOCK)
    shocks = shifted(scratch, 0)
    following = shifted(shocks, n_shock * BLOCK)
    variables = shifted(following, n_state * BLOCK)
    ahead_row = n_shock  # Of the guides, after the pulls.
    guides = shifted(swarm.guides, block * (n_shock + 1) * BLOCK)
    for lane in range(0, BLOCK, LANES):
        for k in range(n_shock):
            store(shocks, k * BLOCK + lane, fitted[k])
            store(guides, k * BLOCK + lane, 0.0)
    call(system.address, (system.data, BLOCK, states, shocks, following, variables))
    for lane in range(0, BLOCK, LANES):
        squares = broadcast(0.0)
        for row in range(len(jacobian)):
            if row < n_observable:
                error = load(variables, system.rows[row] * BLOCK + lane) - system.targets[quarter, row]
                misfit = error * system.precisions[quarter, row]
            else:
                misfit = broadcast(outlook[row - n_observable, n_state])
                for k in range(row - n_observable, n_state):
                    misfit += outlook[row - n_observable, k] * load(following, k * BLOCK + lane)
            for k in range(n_shock):
                misfit -= jacobian[row, k] * fitted[k]
            squares += misfit * misfit
            for k in range(n_shock):
                store(guides, k * BLOCK + lane, load(guides, k * BLOCK + lane) + jacobian[row, k] * misfit)
        for k in range(n_shock - 1, -1, -1):
            pull = broadcast(0.0)
            for j in range(k + 1):
                pull += root[j, k] * load(guides, j * BLOCK + lane)
            store(guides, k * BLOCK + lane, pull)
            squares -= pull * pull
        # Other shocks may suit a particle on which the fitted ones fail: no pull, and a typical weight.
        defined = total(where_less(squares, -_NEVER, 1.0, 0.0))
        typical = total(where_less(squares, -_NEVER, squares, 0.0)) / max(defined, 1.0)
        for k in range(n_shock if defined < LANES else 0):
            store(guides, k * BLOCK + lane, where_less(squares, -_NEVER, load(guides, k * BLOCK + lane), 0.0))
        ahead = -0.5 * where_less(squares, -_NEVER, squares, typical)
        store(guides, ahead_row * BLOCK + lane, ahead)
        place = block * BLOCK + lane
        store(swarm.log_weights, place, load(swarm.log_weights, place) + ahead)


@kernel
def _defend(noise: Any, pulls: Any, root: np.ndarray, unguided: int) -> None:
    """Give a block's defenders the noise that `_move` turns into draws from the mixture's other parts.

    ``unguided`` is uniform on the block, so that each particle, taken alone, is drawn from the whole mixture.
    """
    n_shock = len(root)
    for k in range(n_shock - 1, -1, -1):  # Solve S (noise - v) = e, where e is the noise as it was drawn.
        rest = noise[k * BLOCK + unguided]
        for j in range(k + 1, n_shock):
            rest -= root[k, j] * (noise[j * BLOCK + unguided] - pulls[j * BLOCK + unguided])
        noise[k * BLOCK + unguided] = rest / root[k, k] + pulls[k * BLOCK + unguided]
    for offset in range(DEFENDER_SPACING, BLOCK, DEFENDER_SPACING):
        for k in range(n_shock):
            noise[k * BLOCK + (unguided + offset) % BLOCK] *= WIDENING


@kernel
def _move(
    system: System,
    swarm: Swarm,
    quarter: int,
    block: int,
    guided: bool,
    fitted: np.ndarray,
    root: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """Draw e = S (noise - v) if guided, else fitted + noise; step; and weigh by target over proposal."""
    n_shock, n_state, blocks = system.n_shock, swarm.states.shape[2], len(swarm.guides)
    old = shifted(swarm.states, quarter % 2 * blocks * n_state * BLOCK)
    new = shifted(swarm.states, ((quarter + 1) % 2 * blocks + block) * n_state * BLOCK)
    ahead_row, n_guide, n_noise = n_shock, n_shock + 1, n_shock + 1  # Noise comes in pairs of rows.
    states, all_guides = shifted(scratch, 0), shifted(swarm.guides, 0)
    guides = shifted(states, n_state * BLOCK)
    noise = shifted(guides, n_guide * BLOCK)
    shocks = shifted(noise, n_noise * BLOCK)
    if len(swarm.outcomes):
        shocks = shifted(swarm.outcomes, block * (n_shock + system.n_variable) * BLOCK)
    variables = shifted(shocks, n_shock * BLOCK)
    for particle in range(BLOCK):
        ancestor = swarm.ancestors[block * BLOCK + particle]
        home, column = ancestor // BLOCK * BLOCK, ancestor % BLOCK
        for k in range(n_state):
            states[k * BLOCK + particle] = old[home * n_state + k * BLOCK + column]
        for k in range(n_guide if guided else 0):
            guides[k * BLOCK + particle] = all_guides[home * n_guide + k * BLOCK + column]
    log_determinant = 0.0
    for k in range(n_shock if guided else 0):
        log_determinant += np.log(root[k, k])
    for lane in range(0, BLOCK, LANES):
        place = block * BLOCK + lane
        for k in range(0, n_shock, 2):
            first, second = normal_pair(swarm.key, (quarter * n_shock + k) * blocks * BLOCK + place)
            store(noise, k * BLOCK + lane, first)
            store(noise, (k + 1) * BLOCK + lane, second)
    if guided:
        _defend(noise, guides, root, swarm.defenders[quarter])
    log_wide_volume = n_shock * np.log(WIDENING)
    for lane in range(0, BLOCK, LANES):
        place = block * BLOCK + lane
        noise_squares, shock_squares = broadcast(0.0), broadcast(0.0)
        for k in range(n_shock):
            draw = load(noise, k * BLOCK + lane)
            shock = draw + fitted[k]
            if guided:
                shock = broadcast(0.0)
                for j in range(k, n_shock):
                    shock += root[k, j] * (load(noise, j * BLOCK + lane) - load(guides, j * BLOCK + lane))
            store(shocks, k * BLOCK + lane, shock)
            noise_squares += draw * draw
            shock_squares += shock * shock
        # The log of the proposal's density over the shocks' own.
        steering = 0.5 * (shock_squares - noise_squares) - log_determinant
        if guided:
            wide = steering + 0.5 * (1 - WIDENING**-2) * noise_squares - log_wide_volume
            top = maximum(maximum(steering, wide), 0.0)
            mixture = (1 - WIDE_SHARE - OWN_SHARE) * exp(steering - top) + WIDE_SHARE * exp(wide - top)
            steering = top + log(mixture + OWN_SHARE * exp(0.0 - top))
            steering += load(guides, ahead_row * BLOCK + lane)
        store(swarm.log_weights, place, load(swarm.log_weights, place) - steering)
    call(system.address, (system.data, BLOCK, states, shocks, new, variables))
    for lane in range(0, BLOCK, LANES):
        log_weight = load(swarm.log_weights, block * BLOCK + lane)
        for k in range(len(system.rows)):
            error = load(variables, system.rows[k] * BLOCK + lane) - system.targets[quarter, k]
            misfit = error * system.precisions[quarter, k]
            log_weight -= 0.5 * misfit * misfit
        store(swarm.log_weights, block * BLOCK + lane, where_less(_NEVER, log_weight, log_weight, _NEVER))


@kernel
def _stage(
    system: System,
    swarm: Swarm,
    quarter: int,
    piece: int,
    moving: bool,
    guided: bool,
    outlook: np.ndarray,
    fitted: np.ndarray,
    jacobian: np.ndarray,
    root: np.ndarray,
) -> None:
    n_state, n_guide, n_noise = swarm.states.shape[2], system.n_shock + 1, system.n_shock + 1
    # The rows that `_move` lays out; `_look_ahead` needs fewer.
    scratch = np.empty((n_state + n_guide + n_noise + system.n_shock + system.n_variable) * BLOCK)
    for block in range(piece * _BLOCKS_A_PIECE, min((piece + 1) * _BLOCKS_A_PIECE, len(swarm.guides))):
        if moving:
            _move(system, swarm, quarter, block, guided, fitted, root, scratch)
        else:
            _look_ahead(system, swarm, quarter, block, outlook, fitted, jacobian, root, scratch)


@kernel
def normalize(log_weights: np.ndarray, weights: np.ndarray) -> tuple[float, float]:
    """Scale the weights to mean 1. Returns the log of their old mean, and the effective sample size."""
    count = len(weights)
    peak = broadcast(_NEVER)
    for place in range(0, count, LANES):
        peak = maximum(peak, load(log_weights, place))
    top = largest(peak)
    if top < _NEVER / 2:
        return -np.inf, 0.0
    sums, squares = broadcast(0.0), broadcast(0.0)
    for place in range(0, count, LANES):
        weight = exp(load(log_weights, place) - top)
        store(weights, place, weight)
        sums += weight
        squares += weight * weight
    mean = total(sums) / count
    log_mean = top + np.log(mean)
    for place in range(0, count, LANES):
        store(weights, place, load(weights, place) * (1 / mean))
        store(log_weights, place, load(log_weights, place) - log_mean)
    return log_mean, total(sums) ** 2 / total(squares)


@kernel
def systematic(weights: np.ndarray, uniform: float, ancestors: np.ndarray) -> None:
    """Systematic resampling (Kitagawa, 1996) from weights with mean 1, without unpredictable branches."""
    count, reached, last = len(weights), 1.0 - uniform, 0
    for k in range(count):
        ancestors[k] = 0
        last = k if weights[k] > 0 else last
    for k in range(last):
        reached += weights[k]
        if reached < count:
            ancestors[int(reached)] = k + 1
    for k in range(1, count):
        ancestors[k] = max(ancestors[k], ancestors[k - 1])


@kernel
def _mean_state(states: np.ndarray, weights: np.ndarray, weighted: bool) -> np.ndarray:
    mean = np.empty(states.shape[1])
    for k in range(len(mean)):
        sums, mass = broadcast(0.0), broadcast(0.0)
        for block in range(len(states)):
            for lane in range(0, BLOCK, LANES):
                weight = load(weights, block * BLOCK + lane) if weighted else broadcast(1.0)
                value = load(states, (block * len(mean) + k) * BLOCK + lane)
                sums += where_less(value * value, np.inf, weight * value, 0.0)
                mass += where_less(value * value, np.inf, weight, 0.0)
        mean[k] = total(sums) / total(mass)
    return mean


@kernel
def _select(swarm: Swarm, quarter: int, threshold: float, results: np.ndarray) -> None:
    """Book the weights' mean and effective size for this quarter, and choose the ancestors."""
    log_mean, size = normalize(swarm.log_weights, swarm.weights)
    results[quarter, LOG_TERM] += log_mean
    results[quarter, SIZE_BEFORE] = size
    if size < threshold * len(swarm.weights):
        systematic(swarm.weights, swarm.uniforms[quarter], swarm.ancestors)
        for k in range(len(swarm.weights)):
            swarm.log_weights[k] = 0.0
    else:
        for k in range(len(swarm.weights)):
            swarm.ancestors[k] = k


@threaded
def advance(
    system: System,
    swarm: Swarm,
    method: int,
    first: int,
    last: int,
    steered_from: int,
    outlooks: np.ndarray,
    fitted: np.ndarray,
    results: np.ndarray,
) -> None:
    """Filter quarters ``first`` to ``last``. ``results`` gets a row for each, without the normal constant."""
    pieces = (len(swarm.guides) + _BLOCKS_A_PIECE - 1) // _BLOCKS_A_PIECE
    jacobian = root = np.empty((0, 0))
    for quarter in range(first, last):
        outlook, shocks = outlooks[quarter], fitted[quarter]
        steered = method != BOOTSTRAP and quarter >= steered_from
        guided = steered and method == GUIDED
        if steered:
            centre = _mean_state(swarm.states[quarter % 2], swarm.weights, len(outlook) == 0)
            jacobian, root = fit_shocks(system, quarter, centre, outlook, shocks)
        for stage in range(_LOOK_AHEAD if guided else _MOVE, _MOVE + 1):
            if stage == _MOVE:
                _select(swarm, quarter, RESAMPLE_BELOW if method == GUIDED else _UNLESS_EQUAL, results)
            for piece in prange(pieces):
                _stage(
                    system,
                    swarm,
                    quarter,
                    np.int64(piece),
                    stage == _MOVE,
                    guided,
                    outlook,
                    shocks,
                    jacobian,
                    root,
                )
        log_mean, results[quarter, SIZE_AFTER] = normalize(swarm.log_weights, swarm.weights)
        results[quarter, LOG_TERM] += log_mean
        if results[quarter, SIZE_AFTER] == 0:
            return
