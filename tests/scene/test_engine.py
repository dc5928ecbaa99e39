import gc
import sys
import time
import wave

import numpy as np
import pytest

from tests.support.display import graphics_process, run_offscreen
from vrlab.core.errors import DeviceError, InputError
from vrlab.session.view import Phase, View

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="takes Linux's devices away")


def open_engine(window=None):
    from vrlab.scene.engine import Engine

    Engine(window=window).close()


def test_want_of_a_display_or_of_opengl_is_explained(capfd):
    with graphics_process(__EGL_VENDOR_LIBRARY_FILENAMES="/nonexistent") as call:
        with pytest.raises(DeviceError, match="no display"):
            call(open_engine, (640, 480))
        with pytest.raises(DeviceError, match="OpenGL is not available"):
            call(open_engine)
    assert capfd.readouterr().err == ""


def write_tone(path, pitch):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, 22050, 0, "NONE", ""))
        file.writeframes((2e4 * np.sin(np.arange(6000) / 22050 * 2 * np.pi * pitch)).astype("<i2"))
    return path


def play(path, heard=None):
    from vrlab.scene.engine import Engine

    with Engine(sound=True) as engine:
        engine.sounds.load([path])
        path.unlink()  # all of it must be in memory by now
        engine.accompany(View(Phase.WALK, sounds=(path,)))
        if heard:
            wanted = heard.stat().st_size + 100_000
            while heard.stat().st_size < wanted:
                time.sleep(0.05)
        return engine.sounds.available


def test_a_cue_reaches_the_sound_card(tmp_path):
    heard, settings = tmp_path / "heard.wav", tmp_path / "alsoft.conf"
    settings.write_text(
        f"drivers=wave\nchannels=mono\nsample-type=int16\nfrequency=44100\n[wave]\nfile={heard}\n"
    )
    with graphics_process(ALSOFT_CONF=str(settings)) as call:
        assert call(play, write_tone(tmp_path / "Zoë.wav", 440), heard)
    samples = np.frombuffer(heard.read_bytes()[68:], "<i2")
    spectrum = np.abs(np.fft.rfft(samples))
    assert np.abs(samples).max() > 5000
    assert np.fft.rfftfreq(len(samples), 1 / 44100)[spectrum.argmax()] == pytest.approx(440, abs=3)


def test_with_no_sound_card_all_goes_on_in_silence_but_bad_files_are_still_found(tmp_path, capfd):
    (tmp_path / "text.wav").write_text("not a sound")
    with graphics_process(ALSOFT_DRIVERS="none") as call:
        assert call(play, write_tone(tmp_path / "tone.wav", 440)) is False
        with pytest.raises(InputError, match=r"text\.wav: cannot be played"):
            call(play, tmp_path / "text.wav")
    assert capfd.readouterr().err == ""


def collections_by_phase():
    from vrlab.scene.engine import Engine

    counts, seen = {}, []
    gc.callbacks.append(lambda stage, _: seen.append(stage))
    with Engine() as engine:
        for phase in (Phase.WAIT, Phase.WALK, Phase.APPROACH):
            engine.accompany(View(phase))
            seen.clear()
            kept = [[] for _ in range(20_000)]
            counts[phase] = len(seen)
            del kept
        engine.accompany(View(Phase.WALK))
    return counts, gc.isenabled()


def test_garbage_is_collected_between_trials_only():
    counts, enabled_afterwards = run_offscreen(collections_by_phase)
    assert counts[Phase.WAIT] == counts[Phase.WALK] == 0 < counts[Phase.APPROACH]
    assert enabled_afterwards
