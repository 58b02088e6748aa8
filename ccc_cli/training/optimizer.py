"""Minimizers over one flat parameter vector."""

from collections.abc import Callable

import numpy as np

from ..core.arrays import Array

# Parameters to loss and gradient, on the whole training set or on the examples indexed.
Objective = Callable[[Array], tuple[float, Array]]
BatchObjective = Callable[[Array, Array], tuple[float, Array]]


class _MovingAverage:
    """An exponential average kept as a ratio, so that it is right from the first value."""

    def __init__(self, half_life: float) -> None:
        self._decay = 2 ** (-1 / half_life)
        self._total: Array = np.zeros(())
        self._mass = 0.0

    def add(self, value: Array | float) -> Array:
        self._total = self._decay * self._total + (1 - self._decay) * value
        self._mass = self._decay * self._mass + (1 - self._decay)
        return self._total / self._mass


def exponential_decay_sgd(
    objective: BatchObjective, start: Array, examples: int, epochs: int, random: np.random.Generator
) -> Array:
    """The supplement's Algorithm 1, with its constants: one example a step."""
    losses, gradients, squares = _MovingAverage(1000), _MovingAverage(10), _MovingAverage(100)
    parameters, step = start.copy(), 1e-3
    for _ in range(epochs):
        for example in random.permutation(examples)[:, None]:
            loss, gradient = objective(parameters, example)
            step *= 1.0001 if loss <= losses.add(loss) else 0.999
            parameters -= step * gradients.add(gradient) / np.sqrt(squares.add(gradient**2) + 1e-10)
    return parameters


def lbfgs(objective: Objective, start: Array, most_steps: int) -> Array:
    from scipy.optimize import minimize

    result = minimize(
        objective,
        start,
        jac=True,
        method="L-BFGS-B",
        options={"maxiter": most_steps, "maxcor": 30, "ftol": 1e-7},
    )
    return result.x


def adam(
    objective: BatchObjective, start: Array, batches: Array, rates: Array, groups: Array
) -> Array:
    """Adam (Kingma and Ba) over `batches` (steps, size), with rates that fall linearly to zero.

    Parameters with one number in `groups` share a step size, so that those with almost no
    gradient, such as the prior's far corners, stay almost still.
    """
    gradients, squares = _MovingAverage(6.6), _MovingAverage(69)  # decays of 0.9 and 0.99
    parameters, sizes = start.copy(), np.bincount(groups)
    for step, batch in enumerate(batches):
        _, gradient = objective(parameters, batch)
        scale = np.sqrt(squares.add(np.bincount(groups, gradient**2) / sizes))[groups] + 1e-8
        pace = min(1, (step + 1) / 20) * (1 - step / len(batches))
        parameters -= pace * rates * gradients.add(gradient) / scale
    return parameters
