"""Keeps what was worked out for a network, so that an edit costs only as much as the points that it changed."""

from collections.abc import Callable
from functools import update_wrapper
from typing import Any, Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from solver.model.graph import Graph

Key = ParamSpec("Key")
Answer = TypeVar("Answer")

MOST_ANSWERS = 50_000


def cached_per_graph(work: Callable[Concatenate[Graph, Key], Answer]) -> Callable[Concatenate[Graph, Key], Answer]:
    """Like `functools.cache`, but the answers go when their graph does. None of them may refer to it, or be changed."""
    known: WeakKeyDictionary[Graph, dict[Any, Answer]] = WeakKeyDictionary()

    def remembered(graph: Graph, /, *key: Key.args, **named: Key.kwargs) -> Answer:
        answers = known.setdefault(graph, {})
        question = (*key, *named.items())
        try:
            return answers[question]
        except KeyError:
            if len(answers) >= MOST_ANSWERS:
                answers.clear()
            return answers.setdefault(question, work(graph, *key, **named))

    update_wrapper(remembered, work)
    return remembered
