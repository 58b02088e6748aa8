"""What a model was trained on."""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Array
from ..color.chroma import rgb_to_uv
from ..color.reference import camera_key
from .example import Example

# Two labelings of one photograph differ by less than this in log-chroma.
_SAME_LIGHT = 0.05
_FEW_SHOTS = 100


def fingerprint(data: bytes) -> int:
    return int.from_bytes(hashlib.sha256(data).digest()[:8], "big")


def _name_print(example: Example) -> int:
    name = f"{camera_key(example.sensor.camera)}/{example.name.casefold()}"
    return fingerprint(name.encode("utf-8", "surrogateescape"))


@dataclass(frozen=True, eq=False)
class Provenance:
    recipe: str = ""
    seed: int = 0
    datasets: tuple[tuple[str, int], ...] = ()  # each one's name and number of pictures
    cameras: Mapping[str, int] = field(default_factory=dict)  # "" counts those without a name
    made_for: str | None = None  # the only camera, or the one that it was adapted to
    adapted: bool = False
    # One row a picture: the fingerprints of its file and of its name, and its light.
    prints: Array = field(default_factory=lambda: np.zeros((0, 2), np.uint64))
    lights: Array = field(default_factory=lambda: np.zeros((0, 2), np.float16))

    def with_examples(self, examples: Sequence[Example], recipe: str, seed: int) -> "Provenance":
        cameras = Counter(example.sensor.camera or "" for example in examples)
        prints = np.array([(e.fingerprint, _name_print(e)) for e in examples], np.uint64)
        lights = rgb_to_uv([example.illuminant for example in examples]).astype(np.float16)
        return Provenance(
            recipe=recipe,
            seed=seed,
            datasets=(*self.datasets, *Counter(e.dataset for e in examples).items()),
            cameras=dict(Counter(self.cameras) + cameras),
            made_for=(next(iter(cameras)) or None) if len(cameras) == 1 else None,
            adapted=bool(self.datasets),
            prints=np.concatenate([self.prints, prints]),
            lights=np.concatenate([self.lights, lights]),
        )

    def has_seen(self, example: Example) -> bool:
        """Whether it was trained on this file, or on one of the same name, camera and light."""
        if (self.prints[:, 0] == np.uint64(example.fingerprint)).any():
            return True
        namesakes = self.lights[self.prints[:, 1] == np.uint64(_name_print(example))]
        gaps = np.linalg.norm(namesakes - rgb_to_uv(example.illuminant), axis=1)
        return bool((gaps < _SAME_LIGHT).any())

    def knows(self, camera: str | None) -> bool:
        """Whether it was trained on this camera, and not just adapted to a few of its shots."""
        counts = {camera_key(name): count for name, count in self.cameras.items()}
        if camera is None:  # a bare file is taken to be from the model's only camera
            if self.made_for is None and len(counts) > 1:
                return False
            camera = self.made_for
        return counts.get(camera_key(camera), 0) >= (_FEW_SHOTS if self.adapted else 1)

    def camera_warnings(self, camera: str | None) -> tuple[str, ...]:
        if self.made_for and camera and camera_key(camera) != camera_key(self.made_for):
            return (f"the model was made for another camera ({self.made_for})",)
        return ()
