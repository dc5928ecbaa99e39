"""Replays as MP4 files, drawn with no window."""

from collections.abc import Callable, Sequence
from pathlib import Path

import imageio_ffmpeg
import numpy as np

from vrlab.core.errors import DeviceError
from vrlab.scene.engine import Engine
from vrlab.scene.overlay import theme
from vrlab.scene.overlay.canvas import Canvas
from vrlab.scene.replay.clip import Clip
from vrlab.scene.replay.stage import Stage


class Recorder:
    def __init__(self, engine: Engine, *, size: tuple[int, int], rate: int, above: bool) -> None:
        self._engine, self._size, self._rate, self._above = engine, size, rate, above
        canvas = Canvas()
        canvas.resize(*size)
        self._stage = Stage(engine, canvas)
        self._target = engine.make_target(*size, canvas.camera, flat=True)
        self._target.output.set_clear_color(theme.BACKGROUND)

    def record(
        self,
        clips: Sequence[Callable[[], Clip]],
        path: Path,
        advance: Callable[[int], None],
        *,
        steps: int,
    ) -> None:
        """`advance` gets `steps` for each clip. The file appears only once it is whole."""
        partial = path.with_suffix(".partial.mp4")
        partial.touch()  # a folder that cannot be written is reported as such, not by FFmpeg
        writer = imageio_ffmpeg.write_frames(
            str(partial.resolve()),
            self._size,
            fps=self._rate,
            quality=None,
            macro_block_size=2,
            ffmpeg_log_level="error",
            output_params=["-crf", "23", "-preset", "veryfast", "-movflags", "+faststart"],
        )
        try:
            for index, load in enumerate(clips):
                self._stage.load(clip := load())
                if index == 0:
                    writer.send(None)  # starts FFmpeg
                times = np.arange(clip.playback.start, clip.playback.end + 1e-6, 1 / self._rate)
                shares = np.diff(np.linspace(0, steps, len(times) + 1).astype(int))
                for time, share in zip(times.tolist(), shares.tolist(), strict=True):
                    self._stage.show(time, above=self._above)
                    self._engine.render()
                    writer.send(self._target.pixels())
                    advance(share)
            writer.close()
            partial.replace(path)
        except (OSError, RuntimeError) as error:
            reason = str(error).strip().splitlines()[0]
            raise DeviceError(
                f"{path}: the video could not be written ({reason}). Check the free space, and "
                "close the file in other programs."
            ) from None
        finally:
            writer.close()
            partial.unlink(missing_ok=True)
