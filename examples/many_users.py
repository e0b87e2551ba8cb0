"""Re-rank many users' recommendations on Dask. It needs the extra `cluster`. Made-up data."""

import numpy as np
from dask.distributed import Client

import seqmax


def shelves(users: np.ndarray, films: np.ndarray) -> list[tuple[int, ...]]:
    """Ten films for each user, from the hundred that the model scores highest."""
    lists = []
    for scores in users @ films.T:
        best = np.argsort(-scores)[:100]
        lists.append(seqmax.rerank(films[best], scores[best], 10, items=best).sequence)
    return lists


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    films, users = rng.normal(size=(2000, 32)) / 32**0.5, rng.normal(size=(400, 32)) / 32**0.5
    # For a cluster, give Client its address instead.
    with Client(
        processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address=None
    ) as client:
        shared = client.scatter(films, broadcast=True)
        # A list takes less time than a task does to schedule, so each task gets many users.
        tasks = [client.submit(shelves, batch, shared) for batch in np.array_split(users, 8)]
        lists = [shelf for batch in client.gather(tasks) for shelf in batch]
    print(f"{len(lists)} lists; the first is {lists[0]}")
