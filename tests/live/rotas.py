"""Puts random scenarios on random calendars."""

import random

ROTAS = [
    ["07:00-19:00"],
    ["19:00-07:00"],
    ["07:00-12:00", "13:00-19:00"],
    ["08:00-11:00"],
    ["00:00-02:00", "04:00-07:00", "09:00-11:00", "12:00-15:00", "17:00-18:00", "20:00-23:00"],
    [],
]


def on_shifts(scenario, seed):
    """The clocks of Madrid go forward in the first night. Whole hours make shifts end just as something else does."""
    draw = random.Random(f"shifts {seed}")

    def spans():
        begin = draw.randint(0, 20) if seed % 2 else round(draw.uniform(0, 20), 2)
        return [(begin, begin + draw.randint(1, 5))] if draw.random() < 0.25 else []

    crews = [crew.replace(shifts=draw.choice(ROTAS), overtime=spans(), rest=spans()) for crew in scenario.crews]
    start = f"2027-03-27T{draw.choice([6, 10, 14, 16, 17, 18, 22]):02}:00"
    return scenario.replace(start=start, time_zone="Europe/Madrid", crews=crews)
