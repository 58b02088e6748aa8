"""Train the scorer for developed pictures into a model file.

python -m tools.developed_scorer DATA MODEL.npz
"""

import sys
from dataclasses import replace
from pathlib import Path

from ccc_cli.files.models.model_file import load_model
from ccc_cli.outputs.models import save_model
from ccc_cli.training.cast_scorer import fit_developed

from .accuracy import CREW, shots

# Gehler-Shi is left for choosing settings, and holds a scene of the test pairs.
_SETS = ("nus8", "inteltau", "inteltau2")
# Another of their scenes, as each NUS camera saw it.
_TEST_SCENE = {
    "Canon1DsMkIII_0087",
    "Canon600D_0177",
    "FujifilmXM1_0173",
    "NikonD5200_0177",
    "OlympusEPL6_0185",
    "PanasonicGX1_0181",
    "SamsungNX2000_0179",
    "SonyA57_0244",
}


def main(data: Path, model: Path) -> None:
    labeled = [shot.example for name in _SETS for shot in shots(data / name)]
    usable = [each for each in labeled if each.name not in _TEST_SCENE]
    scorer = fit_developed(usable, seed=0, run=CREW.run)
    save_model(replace(load_model(model), developed=scorer), model)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
