"""From examples to a model, by any recipe."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..estimator.example import Example
from ..estimator.model import Model
from ..estimator.provenance import Provenance
from ..estimator.scorer import Scorer
from ..estimator.views import THUMBNAIL_SIDE
from .adapting import adapt_scorer
from .learning import blank_scorer, merge_scorers
from .lining_up import camera_mappings, mapped, mapped_for_learning
from .paper_recipes import PaperSettings, train_paper_scorer
from .tuned import TunedSettings, fit_member, network_counts

# Runs independent fits, perhaps side by side, and returns their results in order.
Runner = Callable[[Sequence[Callable[[], Scorer]]], Iterable[Scorer]]


@dataclass(frozen=True)
class Recipe:
    name: str = "tuned"
    seed: int = 0
    size: int = 256  # the longest side that the paper's recipes read
    paper: PaperSettings = field(default_factory=PaperSettings)
    tuned: TunedSettings = field(default_factory=TunedSettings)

    @property
    def reads(self) -> tuple[int, bool]:
        """The `size` and `squashed` of its pictures."""
        return (THUMBNAIL_SIDE, True) if self.name == "tuned" else (self.size, False)


def one_by_one(fits: Sequence[Callable[[], Scorer]]) -> Iterable[Scorer]:
    return [fit() for fit in fits]


def train(examples: Sequence[Example], recipe: Recipe, run: Runner = one_by_one) -> Model:
    if recipe.name == "tuned":
        return _train_tuned(examples, recipe, run)
    # Photos are later reduced to the size that the filters were learned at.
    some = examples[:: max(1, len(examples) // 15)]
    size = min(recipe.size, int(np.median([max(each.picture().shape[:2]) for each in some])))
    scorer = train_paper_scorer(examples, recipe.name, size, recipe.seed, recipe.paper)
    provenance = Provenance().with_examples(examples, recipe.name, recipe.seed)
    return Model(size, False, scorer, provenance=provenance)


def _train_tuned(examples: Sequence[Example], recipe: Recipe, run: Runner) -> Model:
    has_matrices = any(example.sensor.matrix is not None for example in examples)
    blank = blank_scorer(None, recipe.seed)
    model = Model(*recipe.reads, blank, blank, uses_matrices=has_matrices)
    model = _with_examples(model, examples, recipe.seed)
    chosen, mappings = mapped_for_learning(model, examples)
    general, calibrated = recipe.tuned.networks or network_counts(len(examples))
    general_fit = partial(fit_member, examples, None, recipe.tuned)
    calibrated_fit = partial(fit_member, chosen, mappings, recipe.tuned)
    tasks = [general_fit] * general + [calibrated_fit] * (calibrated if chosen else 0)
    seeds = np.random.SeedSequence(recipe.seed).generate_state(len(tasks)).tolist()
    fits = [partial(task, seed) for task, seed in zip(tasks, seeds, strict=True)]
    fitted = list(run(fits))
    return replace(
        model,
        general=merge_scorers(fitted[:general]),
        calibrated=merge_scorers(fitted[general:]) if chosen else None,
    )


def adapt(base: Model, examples: Sequence[Example], seed: int, run: Runner = one_by_one) -> Model:
    """Move a `tuned` model a little towards a few examples."""
    model = _with_examples(base, examples, seed)
    fits = [partial(adapt_scorer, base.general, examples, [np.eye(3)] * len(examples), seed)]
    chosen, mappings = mapped(model, examples)
    if base.calibrated and chosen:
        fits.append(partial(adapt_scorer, base.calibrated, chosen, mappings, seed))
    general, *rest = run(fits)
    return replace(model, general=general, calibrated=rest[0] if rest else base.calibrated)


def _with_examples(start: Model, examples: Sequence[Example], seed: int) -> Model:
    provenance = start.provenance.with_examples(examples, "tuned", seed)
    mappings = camera_mappings(start, examples)
    return replace(start, mappings=mappings, provenance=provenance, reads_tags=True)
