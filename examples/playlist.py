"""Build a playlist from a plain Python function and some constraints. The songs are made up."""

from itertools import pairwise
from typing import NamedTuple

import seqmax
from seqmax.constraints import At, Budget, Spacing


class Song(NamedTuple):
    artist: str
    liking: float
    tempo: int
    minutes: float


SONGS = {
    "Paper Kites at Noon": Song("Band A", 0.9, 96, 4.0),
    "Slow Ferry": Song("Band A", 0.8, 72, 5.5),
    "Tin Roof Rain": Song("Band B", 0.7, 84, 3.5),
    "Last Tram Home": Song("Band B", 0.9, 128, 4.5),
    "Copper Wire": Song("Band C", 0.6, 110, 3.0),
    "Harbour Lights Out": Song("Band C", 0.8, 140, 6.0),
    "Salt and Static": Song("Band D", 0.7, 118, 3.5),
    "Ninth Floor": Song("Band D", 0.5, 100, 2.5),
    "Long Way Round": Song("Band E", 1.0, 76, 9.0),
    "Green Signal": Song("Band E", 0.6, 124, 3.0),
}


def enjoyment(playlist: tuple[str, ...]) -> float:
    songs = [SONGS[title] for title in playlist]
    # Listeners drift away, so early songs count for more.
    liking = sum(song.liking * 0.9**position for position, song in enumerate(songs))
    return liking - sum(abs(first.tempo - second.tempo) / 100 for first, second in pairwise(songs))


rules = [
    Budget({title: song.minutes for title, song in SONGS.items()}, 20),
    Spacing({title: song.artist for title, song in SONGS.items()}, 2),
    At("Last Tram Home", -1),
]
best = seqmax.maximize(enjoyment, items=list(SONGS), constraints=rules, seed=0)
for position, title in enumerate(best.sequence, 1):
    print(f"{position}. {title} ({SONGS[title].artist}, {SONGS[title].tempo} bpm)")
print(f"Enjoyment {best.value:.3f} in {best.budgets[0][0]:g} minutes")
