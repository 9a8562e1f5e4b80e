"""Reads the exports in plain/ and adapted/ with NumPy and kaldiio."""

from pathlib import Path
from typing import Any

import kaldiio
import numpy as np


def read(name: str) -> dict[str, Any]:
    arrays = dict(np.load(f"{name}.npz"))
    archive = dict(kaldiio.load_ark(f"{name}.ark"))
    assert arrays and arrays.keys() == archive.keys(), name
    for key, array in arrays.items():
        np.testing.assert_allclose(archive[key], array, rtol=1e-6)
    return arrays


def fit(folder: str) -> float:
    """The log-likelihood per frame of an utterance along its alignment."""
    voice = read(f"{folder}/voice")
    features, states = (read(f"{folder}/{n}")["u2"] for n in ("features", "states"))
    weights = voice["weights"][:, 0]
    np.testing.assert_allclose(np.bincount(voice["states"], weights), 1, atol=1e-2)
    scores = []
    for frame, state in zip(features, states, strict=True):
        own = voice["states"] == state
        means, variances = voice["means"][own], voice["variances"][own]
        costs = np.log(2 * np.pi * variances) + (frame - means) ** 2 / variances
        scores.append(np.logaddexp.reduce(np.log(weights[own]) - costs.sum(1) / 2))
    return float(np.mean(scores))


names = [line.split()[0] for line in Path("plain/phones.txt").read_text().splitlines()]
phones = read("plain/phones")["u2"]
spoken = [names[phone] for phone in phones[np.diff(phones, prepend=-1) != 0] if phone]
assert spoken[:5] == ["W", "IY", "SH", "UH", "D"], spoken

scores = read("plain/nbest-scores")["u2"]
lines = Path("plain/nbest.txt").read_text().splitlines()
hypotheses = [line.split()[1:] for line in lines if line.startswith("u2-")]
total, acoustic, language = scores.T
assert len(set(map(tuple, hypotheses))) == len(scores) > 1 and all(np.diff(total) <= 0)
# What is left over is the penalty of a few pauses.
penalties = 24 * np.array([len(words) for words in hypotheses])
np.testing.assert_allclose(acoustic + 14 * language - penalties, total, atol=30)
# The best hypothesis is the text, and its acoustic score adds only the transitions.
plain = fit("plain")
assert abs(acoustic[0] / len(phones) - plain) < 1, (acoustic, plain)
assert fit("adapted") > plain + 1
