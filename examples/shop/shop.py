"""A made-up shop, for its tests to cover."""


def discount(total: float, code: str | None) -> float:
    if code is None:
        return 0
    if code == "HALF":
        return total / 2
    raise ValueError(f"unknown code {code}")


def shipping(total: float, abroad: bool) -> float:
    if abroad:
        return 12
    if total >= 50:
        return 0
    return 4


def checkout(prices: list[float], code: str | None = None, abroad: bool = False) -> float:
    total = sum(prices)
    total -= discount(total, code)
    return total + shipping(total, abroad)
