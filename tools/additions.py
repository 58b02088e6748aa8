"""The `tuned` recipe with one thing taken away at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ccc_cli.estimator.example import Example
from ccc_cli.estimator.model import Model
from ccc_cli.experiments.crew import Crew
from ccc_cli.training.recipes import Recipe, train
from ccc_cli.training.tuned import ANY_CAMERA, TunedSettings

_VARIETIES = {
    "varied sensors and lights": replace(ANY_CAMERA.variety, sensor=0, tint=0, warmth=0),
    "paper, noise, clipping and black errors": replace(
        ANY_CAMERA.variety, ground=0, noise=0, clipping=0, black_level=0
    ),
}


def addition_models(examples: Sequence[Example], crew: Crew) -> Iterator[tuple[str, Model]]:
    """Each model, after the name of what it lacks. To save time, the runs are small."""

    def trained(settings: TunedSettings) -> Model:
        return train(
            examples, Recipe(tuned=replace(settings, views=12_000, networks=(1, 1))), crew.run
        )

    model = trained(TunedSettings())
    yield "nothing", model
    yield "the calibrated scorer", replace(model, calibrated=None)
    general, calibrated = (replace(each, readout="argmax") for each in model.scorers.values())
    yield "the posterior's mean (arg-max)", replace(model, general=general, calibrated=calibrated)
    for name, variety in _VARIETIES.items():
        yield name, trained(TunedSettings(aim=replace(ANY_CAMERA, variety=variety)))
