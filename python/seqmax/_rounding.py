"""Limits as text. Rounded to the nearest, "at most" would be untrue half of the time."""

import decimal


def rounded_up(number: float, spec: str) -> str:
    """As `format` with a spec such as ".3g" or ".2f", but never below the number."""
    # Thirteen digits first, so that the last bits of 0.1 + 0.2 do not make it 0.301.
    with decimal.localcontext(rounding=decimal.ROUND_CEILING):
        return format(float(format(decimal.Decimal(f"{number:.13g}"), spec)), spec)


def gap_percent(gap: float) -> str:
    return f"{rounded_up(100 * gap, '.3g')}%"
