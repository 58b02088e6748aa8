"""Minimizers."""

from collections.abc import Callable

import numpy as np

from ..base.arrays import Array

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


class Soap:
    """Steps for one matrix: Adam, in the eigenvectors of its gradient's rows and columns (SOAP,
    by Vyas et al.). Filter taps and traits are strongly correlated, which slows plain Adam."""

    _REFRESH = 25  # steps

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._moments = [np.zeros((length, length), np.float32) for length in shape]
        self._left, self._right = (np.eye(length, dtype=np.float32) for length in shape)
        self._mean, self._squares = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
        self._steps = 0

    def direction(self, gradient: Array) -> Array:
        """Uphill, with entries of about unit size if the gradient keeps its direction."""
        self._steps += 1
        for moment, side in zip(self._moments, (gradient, gradient.T), strict=True):
            moment *= 0.99
            moment += side @ side.T
        if self._steps < 4 or self._steps % self._REFRESH == 0:
            self._turn()
        self._mean += 0.1 * (gradient - self._mean)
        self._squares += 0.01 * ((self._left.T @ gradient @ self._right) ** 2 - self._squares)
        spread = np.sqrt(self._squares / (1 - 0.99**self._steps)) + 1e-8
        turned = self._left.T @ self._mean @ self._right / spread
        direction: Array = self._left @ turned @ self._right.T
        return direction

    def _turn(self) -> None:
        """Move to the present eigenvectors, and carry the gradient's spread over to them."""
        left, right = (np.linalg.eigh(moment)[1] for moment in self._moments)
        self._squares = (left.T @ self._left) ** 2 @ self._squares @ (self._right.T @ right) ** 2
        self._left, self._right = left, right
