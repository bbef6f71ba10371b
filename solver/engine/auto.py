"""The `auto` method: annealing lanes and a prover, in rounds, sharing the best plan between rounds."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from solver.engine.evaluate.draft import Draft
from solver.engine.evaluate.pricing import SAME_COST, evaluate
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.instance import Instance, core_of
from solver.engine.limits import Limits, Pacer, Stopwatch
from solver.engine.prove.prover import Prover
from solver.engine.search.dispatch import dispatch
from solver.engine.search.incumbent import Incumbent
from solver.engine.search.lane import Cooling, Lane
from solver.engine.search.polish import polish
from solver.engine.search.starts import chain_by_chain, from_plan
from solver.model.plan import Plan

Report = Callable[[Draft, float, float, float], None]  # the best draft, its cost, the bound, seconds

POLISH_SHARE = 0.06
ROUNDS = 40
ROUND_SECONDS = (0.005, 0.1)
SLICE_SECONDS = 0.01
COUNTED_LANES = 4  # with a count of iterations, the plan must not depend on the machine
COUNTED_ROUND = 2000
MOST_SITES_TO_PROVE = 70  # with more in the plan, the prover gets only a little of its thread


class AutoSearch:
    def __init__(
        self, instance: Instance, limits: Limits, seed: int, workers: int, cooling: Cooling = Cooling()
    ) -> None:  # noqa: B008
        self._instance, self._limits, self._seed, self._workers = instance, limits, seed, workers
        self.watch = Stopwatch()
        self.incumbent = Incumbent(instance)
        self.prover = Prover(instance.outline)
        self.lanes = [
            Lane(cooling, seed, lane) for lane in range(workers if limits.iterations is None else COUNTED_LANES)
        ]
        self._pacers = [Pacer(50) for _ in self.lanes]
        self._proof_pacer = Pacer(1)
        self._line = new_timeline(instance.problem)
        self._uses_core = True

    def run(self, start: Plan | None, report: Report) -> None:
        self._construct(start)
        with ThreadPoolExecutor(self._workers) as pool:
            while True:
                if self.incumbent.is_whole:
                    report(self.incumbent.draft, self.incumbent.cost, self.bound, self.watch.seconds)
                if self._is_proven() or self._spent() >= 1 or self._is_out_of_time() or self._limits.stop():
                    break
                self._restart_lanes()
                for job in [pool.submit(job) for job in self._jobs()]:
                    job.result()
                self._collect()
            self.incumbent.price_exactly()
            self._polish(pool)

    @property
    def bound(self) -> float:
        return min(self.prover.bound, self.incumbent.price.cost) if math.isinf(self.prover.bound) else self.prover.bound

    def _construct(self, start: Plan | None) -> None:
        problem = self._instance.problem
        self.incumbent.offer(None)
        self.incumbent.offer(chain_by_chain(core_of(problem)))
        if start is not None:
            self.incumbent.offer(from_plan(problem, self._instance.scenario, start))
        self.incumbent.price_exactly()
        self._choose_problem()

    def _choose_problem(self) -> None:
        """Lanes work on the core, unless its plans have turned out not to complete."""
        self._uses_core &= self.incumbent.is_whole
        self._problem = core_of(self._instance.problem) if self._uses_core else self._instance.problem

    def _is_proven(self) -> bool:
        return self.prover.bound >= self.incumbent.cost * (1 - SAME_COST) and self.incumbent.is_whole

    def _is_out_of_time(self) -> bool:
        return self.watch.seconds >= self._limits.seconds * (1 - POLISH_SHARE)

    def _spent(self) -> float:
        if self._limits.iterations is None:
            return self.watch.seconds / (self._limits.seconds * (1 - POLISH_SHARE)) if self._limits.seconds else 1
        return sum(lane.moves for lane in self.lanes) / self._limits.iterations if self._limits.iterations else 1

    def _restart_lanes(self) -> None:
        resting = [lane for lane in self.lanes if lane.is_between_runs]
        if not resting:
            return
        if self.incumbent.price_exactly():
            self._choose_problem()
        draft = dispatch(self._problem, self._line, self.incumbent.draft, only_needed=True)
        cost = evaluate(self._problem, draft, self._line).cost
        if math.isinf(cost):
            draft, cost = self.incumbent.draft, self.incumbent.price.cost
        for lane in resting:
            lane.begin(self._problem, draft, cost, self._spent())

    def _jobs(self) -> list[Callable[[], None]]:
        limits, lanes = self._limits, self.lanes
        if limits.iterations is not None:
            moves = 1 + min(COUNTED_ROUND, limits.iterations // (ROUNDS * len(lanes)))
            spent = self._spent() + moves * len(lanes) / limits.iterations
            steps = 1 + 8 * moves // (1 + self._problem.usual.size)
            proof = partial(self.prover.advance, steps, self.incumbent.cost)
            return [proof, *(partial(lane.advance, moves, spent) for lane in lanes)]
        now = self.watch.seconds
        length = min(max(min(now / 2, limits.seconds / ROUNDS), ROUND_SECONDS[0]), ROUND_SECONDS[1])
        end = min(now + length, limits.seconds * (1 - POLISH_SHARE))
        proof_ends = [now] * (len(lanes) - 1) + [now + (end - now) * self._proof_share()]
        return [partial(self._work, index, proof_end, end) for index, proof_end in enumerate(proof_ends)]

    def _proof_share(self) -> float:
        if self.prover.is_over:
            return 0
        if self.lanes[0].size > MOST_SITES_TO_PROVE:
            return 0.1
        return 1 if self._workers > 1 else 0.5

    def _work(self, index: int, proof_end: float, end: float) -> None:
        lane, known_cost = self.lanes[index], self.incumbent.cost
        while self.watch.seconds < proof_end and not self.prover.is_over and not self._is_proven():
            self._proof_pacer.run(lambda steps: self.prover.advance(steps, known_cost), self._slice(proof_end))
        while self.watch.seconds < end and not lane.is_between_runs and not self._is_proven():
            self._pacers[index].run(lambda moves: lane.advance(moves, self._spent()), self._slice(end))

    def _slice(self, end: float) -> float:
        return min(max(end - self.watch.seconds, SLICE_SECONDS / 5), SLICE_SECONDS)

    def _collect(self) -> None:
        if (find := self.prover.take_find()) is not None:
            self.incumbent.offer(find)
        for lane in self.lanes:
            if found := lane.take_find(below=self.incumbent.price.cost * (1 - SAME_COST)):
                draft, cost = found
                if self.incumbent.offer(draft).cost > cost * (1 + SAME_COST) and self._uses_core:
                    self._uses_core = False
                    self._choose_problem()

    def _polish(self, pool: ThreadPoolExecutor) -> None:
        limits, incumbent, began = self._limits, self.incumbent, self.watch.seconds
        seconds = min(limits.seconds - began, limits.seconds / 4)
        if not incumbent.is_whole or not len(incumbent.draft.sites) or seconds <= 0 or limits.iterations == 0:
            return

        def spent() -> float:
            return 1 if limits.stop() else min(1, (self.watch.seconds - began) / seconds)

        moves = None if limits.iterations is None else 1 + limits.iterations // 10
        job = partial(polish, self._instance.problem, incumbent.draft, incumbent.price, most_moves=moves, spent=spent)
        for draft in list(pool.map(job, range(self._seed, self._seed + (2 if moves else self._workers)))):
            incumbent.offer(draft)
