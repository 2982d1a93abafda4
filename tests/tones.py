"""A made-up language in which each letter is a tone, and a Python function that is its network."""

import numpy as np

import cascade

RATE, FRAME = 16000, 320
TOKENS = ["<blank>", "|", *"abcdefghijklmnopqrstuvwxyz'"]
_TONES = np.exp(2j * np.pi * np.outer(np.arange(FRAME), 10 + 4 * np.arange(len(TOKENS))) / FRAME)


def say(text, pause=0.0):
    """Each letter lasts two frames, and a silent one follows it."""
    sounds = [_TONES[:, TOKENS.index(each)].imag for each in text.replace(" ", "|") + "|"]
    frames = [0.1 * frame for each in sounds for frame in (each, each, 0 * each)]
    return np.concatenate([*frames, np.zeros(round(pause * 50) * FRAME)]).astype(np.float32)


def scores(samples):
    """As a real network, it is deaf at the ends of what it is given, unless that is silence."""
    frames = samples[: len(samples) // FRAME * FRAME].reshape(-1, FRAME)
    logits = np.abs(frames @ _TONES)
    logits[:, 0] = 8
    logits[:2, 1:] = logits[-2:, 1:] = 0
    return 2 * logits


def audio(*pieces):
    samples = np.concatenate([np.zeros(5 * FRAME), *pieces, np.zeros(5 * FRAME)])
    return cascade.Audio.from_samples(samples, RATE, id="tones")


def network():
    return cascade.acoustic_model(scores, tokens=TOKENS, language="en")
