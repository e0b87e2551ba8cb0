"""Re-rank search results in three ways. The embeddings are made up, so nothing is downloaded.

With a file name as its argument, it also draws the choices.
"""

import sys

import numpy as np

import seqmax

rng = np.random.default_rng(0)
# 150 passages on six topics. The query leans to the first topic, which has the most passages.
topics = rng.choice(6, 150, p=[0.4, 0.2, 0.1, 0.1, 0.1, 0.1])
centres = rng.normal(size=(6, 64)) + 0.7 * rng.normal(size=64)
embeddings = centres[topics] + 0.6 * rng.normal(size=(150, 64))
query = centres.mean(axis=0) + 0.3 * centres[0]
scores = embeddings @ query / np.linalg.norm(embeddings, axis=1) / np.linalg.norm(query)

choices = {"scores alone": seqmax.rerank(embeddings, scores, 8, diversity=0)}
for method in ("cover", "mmr", "dpp"):
    choices[method] = seqmax.rerank(embeddings, scores, 8, method=method)
for name, chosen in choices.items():
    picked = list(chosen.indices)
    print(f"{name:13}{len(set(topics[picked]))} topics, mean score {scores[picked].mean():.2f}")

if __name__ == "__main__" and len(sys.argv) > 1:
    import matplotlib.pyplot as plt

    figure, panels = plt.subplots(1, 4, figsize=(11, 3), sharey=True, layout="constrained")
    across = topics + 1 + rng.uniform(-0.3, 0.3, len(topics))
    for panel, (name, chosen) in zip(panels, choices.items(), strict=True):
        picked = list(chosen.indices)
        panel.scatter(across, scores, s=10, color="0.75")
        panel.scatter(across[picked], scores[picked], s=36, color="tab:blue")
        panel.set(title=name, xlabel="topic", xticks=range(1, 7))
    panels[0].set_ylabel("score")
    figure.savefig(sys.argv[1], dpi=100)
