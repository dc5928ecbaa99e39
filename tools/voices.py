"""Makes the built-in sounds in vrlab/session/sounds.

    pip install piper-tts huggingface_hub
    python tools/voices.py

The voice is Piper's en_US-ljspeech-medium, trained on the LJ Speech Dataset (Keith Ito and
Linda Johnson, 2017), which is in the public domain. Piper is only run here, not shipped.
"""

import wave
from pathlib import Path

import numpy as np
from huggingface_hub import hf_hub_download
from piper import PiperVoice, SynthesisConfig

FOLDER = Path(__file__).resolve().parent.parent / "vrlab" / "session" / "sounds"
VOICE = "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx"
RATE = 22050
SPOKEN = {
    "begin": "Begin.",
    "end": "End!",
    "wall": "Stop, you are near the wall.",
    "stand-still": "Stop! Please stand still.",
    "carry-on": "You may walk on.",
    "finished": "That is all. Thank you.",
}
PAUSE = np.zeros(RATE // 7)


def speak(voice: PiperVoice, words: str) -> np.ndarray:
    # Without noise the model gives the same sound each time.
    config = SynthesisConfig(noise_scale=0.0, noise_w_scale=0.0)
    sentences = [trimmed(chunk.audio_float_array) for chunk in voice.synthesize(words, config)]
    return np.concatenate([part for sentence in sentences for part in (sentence, PAUSE)][:-1])


def trimmed(sound: np.ndarray) -> np.ndarray:
    """Without silence before it, so that a cue is heard when it is played."""
    loud = np.flatnonzero(np.abs(sound) > 0.02 * np.abs(sound).max())
    return sound[max(0, loud[0] - RATE // 200) : loud[-1] + RATE // 25]


def boing() -> np.ndarray:
    time = np.arange(round(0.45 * RATE)) / RATE
    wobble = 1 + 0.12 * np.exp(-5 * time) * np.sin(2 * np.pi * 18 * time)
    angle = 2 * np.pi * np.cumsum((330 - 150 * np.exp(-14 * time)) * wobble) / RATE
    return np.exp(-7 * time) * (np.sin(angle) + 0.3 * np.sin(2 * angle))


def save(name: str, sound: np.ndarray) -> None:
    place = np.arange(len(sound))
    fade = np.minimum(1, np.minimum(place, place[::-1]) / (RATE // 250))
    with wave.open(str(FOLDER / f"{name}.wav"), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes((29000 * fade * sound / np.abs(sound).max()).astype("<i2").tobytes())


def main() -> None:
    model, config = (hf_hub_download("rhasspy/piper-voices", VOICE + end) for end in ("", ".json"))
    voice = PiperVoice.load(model, config)
    FOLDER.mkdir(exist_ok=True)
    for name, words in SPOKEN.items():
        save(name, speak(voice, words))
    save("boing", boing())
    save("beep", np.sin(2 * np.pi * 880 * np.arange(round(0.15 * RATE)) / RATE))


if __name__ == "__main__":
    main()
