"""rcss in plain Python, for continuous variables: the baseline that the compiled loop replaces."""

import bisect
import random
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from python_models import Function

Genes = list[float]


@dataclass
class Member:
    genes: Genes
    objective: float
    violations: list[float]
    fitness: float = 0.0


class PlainRCSS:
    def __init__(
        self, function: Function, bounds: Sequence[tuple[float, float]], budget: int, seed: int
    ) -> None:
        self.function, self.bounds, self.budget = function, bounds, budget
        self.random, self.evaluations = random.Random(seed), 0
        self.members = [
            self.evaluate([self.random.uniform(*pair) for pair in bounds]) for _ in range(200)
        ]
        feasible = [each.objective for each in self.members if not any(each.violations)]
        self.best = min(feasible, default=float("inf"))
        self.coefficients = [0.0] * len(self.members[0].violations)
        self.update_penalties()

    def solve(self) -> float:
        while self.evaluations < self.budget - 1:
            child = min(map(self.evaluate, self.breed()), key=self.score)
            if not any(child.violations) and child.objective < self.best:
                self.best = child.objective
                self.update_penalties()
            if child.fitness < self.members[-1].fitness and not self.holds(child):
                self.members.pop()
                bisect.insort(self.members, child, key=lambda each: each.fitness)
                self.insertions += 1
            if self.insertions >= 3 * len(self.members):
                self.update_penalties()
        return self.best

    def holds(self, child: Member) -> bool:
        place = bisect.bisect_left(self.members, child.fitness, key=lambda each: each.fitness)
        return self.members[place].genes == child.genes

    def evaluate(self, genes: Genes) -> Member:
        pairs = zip(genes, self.bounds, strict=True)
        genes = [min(max(gene, low), high) for gene, (low, high) in pairs]
        f, g = self.function(np.array(genes))
        self.evaluations += 1
        return Member(genes, f, [max(value, 0.0) for value in g])

    def score(self, member: Member) -> float:
        pairs = zip(self.coefficients, member.violations, strict=True)
        feasible = not any(member.violations)
        member.fitness = member.objective if feasible else self.h + sum(k * v for k, v in pairs)
        return member.fitness

    def update_penalties(self) -> None:
        worst = max(each.objective for each in self.members)
        self.h = self.best if self.best < float("inf") else worst
        columns = zip(*(each.violations for each in self.members), strict=True)
        means = [sum(column) / len(self.members) for column in columns]
        if squares := sum(mean * mean for mean in means):
            pairs = zip(self.coefficients, means, strict=True)
            self.coefficients = [max(k, abs(self.h) * mean / squares) for k, mean in pairs]
        self.members.sort(key=self.score)
        self.insertions = 0

    def parent(self) -> Genes:
        ranks = self.random.sample(range(len(self.members)), 1 + (self.random.random() < 0.1))
        return self.members[min(ranks)].genes

    def breed(self) -> list[Genes]:
        draw, operator = self.random.random, self.random.randrange(5)
        if operator == 4:
            first, second = self.parent().copy(), self.parent().copy()
            for i, (a, b) in enumerate(zip(first, second, strict=True)):
                spread = (2 * u if (u := draw()) <= 0.5 else 0.5 / (1 - u)) ** (1 / 3)
                shift = (spread - 1) * (a - b) / 2
                first[i], second[i] = a + shift, b - shift
            return [first, second]
        if operator == 3:
            parents = [self.parent() for _ in range(4)]
            return [[self.random.choice(genes) for genes in zip(*parents, strict=True)]]
        child, i = self.parent().copy(), self.random.randrange(len(self.bounds))
        low, high = self.bounds[i]
        if operator == 0:
            child[i] = self.random.uniform(low, high)
        elif operator == 1:
            share = 1 - draw() ** ((1 - self.evaluations / self.budget) ** 5)
            child[i] += share * (self.random.choice((low, high)) - child[i])
        else:
            step = sum(2.0**-k for k in range(16) if draw() < 1 / 16)
            child[i] += self.random.choice((-0.1, 0.1)) * (high - low) * step
        return [child]
