"""The `auto` method: annealing lanes and a prover work in rounds, and share the best plan between rounds."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from solver.engine.evaluate.draft import Draft
from solver.engine.evaluate.pricing import SAME_COST, evaluate
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.instance import Instance, core_of
from solver.engine.limits import Limits, Pacer, Stopwatch
from solver.engine.prove.endings import Endings
from solver.engine.prove.prover import Prover
from solver.engine.search.dispatch import dispatch
from solver.engine.search.greedy import greedy_starts
from solver.engine.search.incumbent import Incumbent
from solver.engine.search.lane import Find, Lane
from solver.engine.search.polish import polish
from solver.engine.search.resuming import from_plan
from solver.model.plan import Plan

Report = Callable[[Draft, float, float, float], None]  # the best draft, its cost, the bound, seconds
Job = Callable[[], object]

POLISH_SHARE = 0.06
ENDINGS_SHARE = 1 / 3  # of the prover's time
ROUNDS = 40
SHORTEST_ROUND, LONGEST_ROUND = 0.004, 0.2  # seconds
SLICE_SECONDS = 0.01
COUNTED_LANES = 4  # with a count of iterations, the plan must not depend on the machine
COUNTED_ROUND = 2000
LEARNING_STEP = 0.2  # of the budget
RUNS_WITHOUT_HOPE = 8  # once it is proven that no plan can do all that is asked


class AutoSearch:
    def __init__(self, instance: Instance, limits: Limits, seed: int, workers: int, start: Plan | None = None) -> None:
        self._instance = instance
        self._limits = limits
        self._seed = seed
        self._workers = workers
        self.watch = Stopwatch()
        self._line = new_timeline(instance.problem)
        self.prover = Prover(instance.outline)
        self.incumbent = Incumbent(instance)
        for wishes in from_plan(instance.problem, instance.scenario, start) if start else ():
            self.incumbent.offer(wishes)
        self.incumbent.offer(None)
        for wishes in greedy_starts(core_of(instance.problem), self._line):
            self.incumbent.offer(wishes)
            if self.watch.seconds > self._deadline:
                break
        self.incumbent.price_exactly()
        self._uses_core = self.incumbent.is_whole
        self._learnt_at = 0.0
        self._shared = self._from_incumbent()
        count = workers if limits.iterations is None else COUNTED_LANES
        self.lanes = [Lane(self._shared, seed, number) for number in range(count)]
        self._pacers = [Pacer(20) for _ in self.lanes]
        self._endings: Endings | None = None
        self._proof_pacer = Pacer(1)
        self._endings_pacer = Pacer(1)
        self._began = min(self.watch.seconds, self._deadline)

    def run(self, report: Report) -> None:
        with ThreadPoolExecutor(self._workers) as pool:
            while True:
                if self.incumbent.is_whole:
                    report(self.incumbent.draft, self.incumbent.cost, self.prover.bound, self.watch.seconds)
                if self._is_over():
                    break
                self._aim_endings()
                jobs = self._timed_round() if self._limits.iterations is None else self._counted_round()
                for job in [pool.submit(job) for job in jobs]:
                    job.result()
                self._share_finds()
            self.incumbent.price_exactly()
            self._polish(pool)

    @property
    def _deadline(self) -> float:
        return self._limits.seconds * (1 - POLISH_SHARE)

    def _spent(self) -> float:
        if (iterations := self._limits.iterations) is None:
            return (self.watch.seconds - self._began) / max(self._deadline - self._began, 1e-9)
        return sum(lane.moves for lane in self.lanes) / iterations if iterations else 1

    def _is_proven(self) -> bool:
        return self.incumbent.is_whole and self.prover.bound >= self.incumbent.cost * (1 - SAME_COST)

    def _is_over(self) -> bool:
        hopeless = math.isinf(self.prover.bound) and self.lanes[0].runs > RUNS_WITHOUT_HOPE
        out_of_time = self.watch.seconds >= self._deadline or self._spent() >= 1
        return self._is_proven() or hopeless or out_of_time or self._limits.stop()

    def _counted_round(self) -> list[Job]:
        iterations = self._limits.iterations or 1
        spent = self._spent()
        moves = 1 + min(COUNTED_ROUND, iterations // (ROUNDS * len(self.lanes)))
        steps = 1 + 8 * moves // (1 + self._shared.problem.usual.size)
        exact = [partial(one.advance, steps, self.incumbent.cost) for one in (self.prover, self._endings) if one]
        return [*exact, *(partial(lane.advance, moves, spent) for lane in self.lanes)]

    def _timed_round(self) -> list[Job]:
        """The last lane lends its thread to the prover for a part of each round."""
        now = self.watch.seconds
        length = min(max(min(now / 2, self._limits.seconds / ROUNDS), SHORTEST_ROUND), LONGEST_ROUND)
        end = min(now + length, self._deadline)
        proof_ends = [now] * (len(self.lanes) - 1) + [now + (end - now) * self._proof_share()]
        return [partial(self._work, number, proof_end, end) for number, proof_end in enumerate(proof_ends)]

    def _proof_share(self) -> float:
        """A whole thread where a proof is in sight; else only enough to keep the bound rising."""
        size = len(self._shared.draft.sites)
        gap = 1 - self.prover.bound / max(self.incumbent.cost, 1e-9)
        if size <= 20 or (size <= 45 and gap < 0.3):
            return 1 if self._workers > 1 else 0.5
        return 0.1

    def _work(self, number: int, proof_end: float, end: float) -> None:
        lane = self.lanes[number]
        known_cost = self.incumbent.cost
        endings = self._endings
        now = self.watch.seconds
        endings_end = now + ENDINGS_SHARE * (proof_end - now)
        while endings and not endings.is_idle and self.watch.seconds < endings_end:
            self._endings_pacer.run(lambda steps: endings.advance(steps, known_cost), self._slice(endings_end))
        while self.watch.seconds < proof_end and not self.prover.is_over and not self._is_proven():
            self._proof_pacer.run(lambda steps: self.prover.advance(steps, known_cost), self._slice(proof_end))
        while self.watch.seconds < end and not self._is_proven():
            self._pacers[number].run(lambda moves: lane.advance(moves, self._spent()), self._slice(end))

    def _slice(self, end: float) -> float:
        return min(max(end - self.watch.seconds, SLICE_SECONDS / 10), SLICE_SECONDS)

    def _aim_endings(self) -> None:
        problem, draft, _ = self._shared
        if not (problem.goal.is_tour and self.incumbent.is_whole):
            self._endings = None
            return
        if self._endings is None or self._endings.problem is not problem:
            self._endings = Endings(problem)
        self._endings.follow(draft)

    def _share_finds(self) -> None:
        cost_before = self.incumbent.cost
        for exact in (self.prover, self._endings):
            if exact and (wishes := exact.take_find()) is not None:
                self.incumbent.offer(wishes)
        find = min((lane.best for lane in self.lanes), key=lambda find: find.cost)
        must_restart = False
        if find.cost < min(self._shared.cost, self.incumbent.price.cost) * (1 - SAME_COST):
            self._shared = find
            # A plan of the core can leave a crew where the rest cannot be done. Lanes then need the whole problem.
            if self.incumbent.offer(find.draft).cost > find.cost * (1 + SAME_COST) and self._uses_core:
                self._uses_core = False
                must_restart = True
        if self._learnt_at + LEARNING_STEP <= self._spent() < 1 - 2 * LEARNING_STEP:
            self._learnt_at = self._spent()
            must_restart |= self.incumbent.price_exactly()
        if must_restart:
            self._shared = self._from_incumbent()
        elif self.incumbent.cost < min(cost_before, self._shared.cost * (1 - SAME_COST)):
            self._shared = self._from_incumbent(self._shared)
        for lane in self.lanes:
            lane.suggest(self._shared)

    def _from_incumbent(self, like: Find | None = None) -> Find:
        """The part of the best plan that counts, as a start for the lanes."""
        whole = self._instance.problem
        problem = like.problem if like else core_of(whole) if self._uses_core else whole
        draft = dispatch(problem, self._line, self.incumbent.draft, only_needed=self._uses_core)
        if math.isinf(cost := evaluate(problem, draft, self._line).cost):
            draft = self.incumbent.draft.clone()
            cost = evaluate(problem, draft, self._line).cost
        return Find(problem, draft, cost)

    def _polish(self, pool: ThreadPoolExecutor) -> None:
        limits = self._limits
        incumbent = self.incumbent
        began = self.watch.seconds
        seconds = min(limits.seconds - began, limits.seconds / 4)
        if not incumbent.is_whole or not len(incumbent.draft.sites) or seconds <= 0 or limits.iterations == 0:
            return

        def spent() -> float:
            return 1 if limits.stop() else min(1, (self.watch.seconds - began) / seconds)

        moves = None if limits.iterations is None else 1 + limits.iterations // 10
        job = partial(polish, self._instance.problem, incumbent.draft, incumbent.price, most_moves=moves, spent=spent)
        for draft in list(pool.map(job, range(self._seed, self._seed + (2 if moves else self._workers)))):
            incumbent.offer(draft)
