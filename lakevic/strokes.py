"""A checksum of what a figure draws. Unlike its pixels, it does not depend on a machine's fonts."""

import hashlib
from typing import Any

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure

__all__: list[str] = []


def checksum(canvas: Figure) -> str:
    """Of every stroke and word, before the layout, which measures the text."""
    recorder = _Recorder(canvas)
    for artist in sorted(canvas.get_children(), key=lambda artist: artist.get_zorder()):
        artist.draw(recorder)
    return recorder.digest.hexdigest()[:16]


class _Recorder(RendererBase):
    """Takes note of what it is asked to draw, with all letters the same size."""

    def __init__(self, canvas: Figure) -> None:
        super().__init__()
        self.digest = hashlib.sha256()
        self._size = (canvas.bbox.width, canvas.bbox.height)

    def _note(self, gc: Any, *values: Any) -> None:
        self.digest.update(repr(gc.get_hatch()).encode())
        for value in (gc.get_rgb(), gc.get_alpha(), gc.get_linewidth(), gc.get_dashes()[1], *values):
            numbers = np.nan_to_num(np.asarray(value, dtype=float), nan=-1e9, posinf=1e9, neginf=-1e9)
            # The offset keeps round numbers clear of a tie.
            self.digest.update(np.floor(numbers * 100 + 0.382).tobytes())

    def draw_path(self, gc: Any, path: Any, transform: Any, rgbFace: Any = None) -> None:
        self._note(gc, transform.transform(path.vertices), rgbFace)

    def draw_markers(
        self, gc: Any, marker: Any, scale: Any, path: Any, trans: Any, rgbFace: Any = None
    ) -> None:
        self._note(gc, scale.transform(marker.vertices), trans.transform(path.vertices), rgbFace)

    def draw_quad_mesh(self, gc: Any, transform: Any, *mesh: Any) -> None:
        _, _, corners, _, _, faces, _, edges = mesh
        self._note(gc, transform.transform(np.reshape(corners, (-1, 2))), faces, edges)

    def draw_gouraud_triangles(self, gc: Any, triangles: Any, colours: Any, transform: Any) -> None:
        self._note(gc, transform.transform(np.reshape(triangles, (-1, 2))), colours)

    def draw_image(self, gc: Any, x: float, y: float, im: Any, transform: Any = None) -> None:
        self._note(gc, x, y, im)

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, *_: Any, **__: Any
    ) -> None:
        self.digest.update(f"{s} {prop.get_weight()} {prop.get_style()}".encode())
        self._note(gc, x, y, angle, prop.get_size())

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> tuple[float, float, float]:
        return len(s) * prop.get_size() / 2, prop.get_size(), 0.0

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._size
