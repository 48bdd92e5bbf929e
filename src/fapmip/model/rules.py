"""Rules: one at a time as users write them, and in columns as fapmip stores them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fapmip.model.arrays import Flags, Integers, frozen
from fapmip.model.errors import InputError, SolverError, warn
from fapmip.model.kinds import (
    AT_LEAST,
    CYCLIC,
    DISTANCES,
    EXACT,
    MORE_THAN,
    OTHER_THAN,
    PAIRS,
    RELATIONS,
    Kind,
    Kinds,
    fault_in_terms,
    in_words,
    symbols,
    symbols_in_words,
)
from fapmip.model.limits import MAX_RULES, MAX_SCALED, refuse_above
from fapmip.model.numbers import (
    ROUNDED,
    NumberLike,
    most_decimals,
    rescale,
    scale,
    to_amount,
    to_cost,
    to_decimal,
)
from fapmip.model.pair_sets import NO_PAIRS, PairSets
from fapmip.model.plan import BLOCKED

HARD = -1  # in place of a cost


# Which of a request's carriers a rule binds. GSM treats a cell's first carrier apart.
SCOPES = ("all", "first", "rest")
ALL, FIRST, REST = range(3)
GROUPS = 1 << 30  # in place of a request's index, a group has this plus its number
# Whose load a broken rule adds to.
VICTIMS = ("both", "first", "second")
BOTH, ON_FIRST, ON_SECOND = range(3)
SPARSE = ("general", "waived", "tolerance", "modulo", "pairs", "victim", "confusion", "load")


@dataclass(frozen=True)
class Rule:
    """Each carrier of `first` and each of `second` must be `relation` `distance` apart.

    Without a `cost` the rule is hard. With one, every pair of carriers that breaks it pays.
    A side may also be a group, or `*` for all requests.
    """

    first: str
    second: str
    distance: NumberLike
    relation: str = ">="
    cost: NumberLike | None = None
    first_carriers: str = "all"
    second_carriers: str = "all"
    tolerance: NumberLike = 0  # with !=, so much more or less than the distance is forbidden too
    modulo: NumberLike | None = None  # distances are taken round a circle of this length
    victim: str = "both"  # or the one side whose load the cost adds to
    confusion: bool = False  # its two differ, as do any two that such rules join to a third

    def __post_init__(self) -> None:
        where = f"the rule between {self.first} and {self.second}"
        if self.relation not in symbols():
            raise InputError(f"{where}: the relation {self.relation!r} is not {symbols_in_words()}")
        if self.first_carriers not in SCOPES or self.second_carriers not in SCOPES:
            raise InputError(f"{where}: its carriers must be all, first or rest")
        if self.victim not in VICTIMS:
            raise InputError(f"{where}: its victim must be first, second or both")
        if to_decimal(self.distance, "distance") < 0:
            raise InputError(f"{where}: a distance cannot be negative")
        modulo = None if self.modulo is None else to_amount(self.modulo, "modulo")
        tolerance = to_amount(self.tolerance, "tolerance")
        if fault := fault_in_terms(symbols().index(self.relation), tolerance, modulo):
            raise InputError(f"{where}: {fault}")
        if self.cost is not None and to_cost(self.cost) < 0:
            raise InputError(f"{where}: a cost cannot be negative")


def _unflagged() -> Flags:
    return np.zeros((), np.bool_)


def _unused() -> Integers:
    return np.zeros((), np.int64)


@dataclass(frozen=True, eq=False)
class RuleTable:
    """Rules as columns. Requests are indices; distances and costs are scaled integers."""

    first: NDArray[np.int32]
    second: NDArray[np.int32]
    distance: Integers
    relation: NDArray[np.int8]
    cost: Integers
    first_scope: NDArray[np.int8]
    second_scope: NDArray[np.int8]
    distance_decimals: int = 0
    cost_decimals: int = 0
    general: Flags = field(default_factory=_unflagged)  # from a group, `*`, reuse or equipment
    waived: Flags = field(default_factory=_unflagged)  # left out wherever they would be hard
    tolerance: Integers = field(default_factory=_unused)
    modulo: Integers = field(default_factory=_unused)  # 0 for none
    pairs: Integers = field(default_factory=_unused)  # a set's number, in place of a distance
    pair_sets: PairSets = NO_PAIRS
    victim: Integers = field(default_factory=_unused)  # a place in VICTIMS
    confusion: Flags = field(default_factory=_unflagged)  # only as stated
    load: Integers = field(default_factory=_unused)  # only in a model: what its victims bear

    def __post_init__(self) -> None:
        """A column that few networks use takes no memory in the others."""
        for name in SPARSE:
            if not np.ndim(column := getattr(self, name)):
                object.__setattr__(self, name, np.broadcast_to(column, len(self)))

    @classmethod
    def of(
        cls,
        first: ArrayLike,
        second: ArrayLike,
        distance: ArrayLike,
        relation: ArrayLike = AT_LEAST,
        cost: ArrayLike = HARD,
        first_scope: ArrayLike = ALL,
        second_scope: ArrayLike = ALL,
        tolerance: ArrayLike = 0,
        modulo: ArrayLike = 0,
        victim: ArrayLike = BOTH,
        confusion: ArrayLike = False,
        *,
        distance_decimals: int = 0,
        cost_decimals: int = 0,
    ) -> Self:
        """Checked columns; a single value stands for a whole column."""
        count = np.size(first)
        refuse_above(count, MAX_RULES, "rules")

        def column(values: ArrayLike, dtype: type) -> NDArray:
            return frozen(np.broadcast_to(values, count).astype(dtype))

        table = cls(
            column(first, np.int32),
            column(second, np.int32),
            column(distance, np.int64),
            column(relation, np.int8),
            column(cost, np.int64),
            column(first_scope, np.int8),
            column(second_scope, np.int8),
            distance_decimals,
            cost_decimals,
            tolerance=column(tolerance, np.int64) if np.any(tolerance) else _unused(),
            modulo=column(modulo, np.int64) if np.any(modulo) else _unused(),
            victim=column(victim, np.int64) if np.any(victim) else _unused(),
            confusion=column(confusion, np.bool_) if np.any(confusion) else _unflagged(),
        )
        if (table.distance < 0).any() or (table.cost < HARD).any():
            raise InputError("distances and costs cannot be negative")
        if (table.distance > MAX_SCALED).any() or (table.cost > MAX_SCALED).any():
            raise InputError("distances and costs cannot have more than 15 digits")
        if (table.scoped & (table.first == table.second) & (table.first < GROUPS)).any():
            raise InputError("a request's rule with itself binds all of its carriers")
        return table

    @classmethod
    def from_rules(cls, rules: Iterable[Rule], index: Mapping[str, int]) -> Self:
        listed = list(rules)
        for rule in listed:
            for name in (rule.first, rule.second):
                if str(name) not in index:
                    raise InputError(f"a rule names the unknown request {name}")
        relations = symbols()
        distances = [to_decimal(rule.distance) for rule in listed]
        costs, cost_decimals = scaled_costs([rule.cost for rule in listed])
        tolerances = [rule.tolerance for rule in listed]
        moduli = [rule.modulo or 0 for rule in listed]
        others = {each: to_decimal(each) for each in {*tolerances, *moduli}}
        distance_decimals = most_decimals([*distances, *others.values()])
        scaled = {each: scale(number, distance_decimals) for each, number in others.items()}
        return cls.of(
            [index[str(rule.first)] for rule in listed],
            [index[str(rule.second)] for rule in listed],
            [scale(distance, distance_decimals) for distance in distances],
            [relations.index(rule.relation) for rule in listed],
            costs,
            [SCOPES.index(rule.first_carriers) for rule in listed],
            [SCOPES.index(rule.second_carriers) for rule in listed],
            [scaled[each] for each in tolerances],
            [scaled[each] for each in moduli],
            [VICTIMS.index(rule.victim) for rule in listed],
            [bool(rule.confusion) for rule in listed],
            distance_decimals=distance_decimals,
            cost_decimals=cost_decimals,
        )

    @classmethod
    def joined(cls, tables: Sequence[Self]) -> Self:
        if len(tables) == 1:
            return tables[0]
        refuse_above(sum(map(len, tables)), MAX_RULES, "rules")
        decimals = max(each.distance_decimals for each in tables)
        room = min(each.most_cost_decimals for each in tables)
        cost_decimals = min(max(each.cost_decimals for each in tables), room)
        tables = [each.rescaled(decimals, cost_decimals) for each in tables]
        sets = NO_PAIRS
        for at, table in enumerate(tables):
            if len(table.pair_sets):
                numbers = np.where(table.pairs > 0, table.pairs + len(sets), 0)
                tables = [*tables[:at], replace(table, pairs=numbers), *tables[at + 1 :]]
                sets = PairSets(
                    np.vstack((sets.rows, np.add(table.pair_sets.rows, (len(sets), 0, 0))))
                )
        columns: dict[str, Any] = {
            name: frozen(np.concatenate([getattr(each, name) for each in tables]))
            for name in dict.fromkeys(name for each in tables for name in each._columns())
        }
        return replace(tables[0]._with(columns), pair_sets=sets)

    def __len__(self) -> int:
        return len(self.first)

    @property
    def most_cost_decimals(self) -> int:
        """That its dearest rule leaves room for."""
        return self.cost_decimals + max(0, 15 - len(str(self.cost.max(initial=0))))

    def _columns(self) -> dict[str, NDArray]:
        """Less the sparse ones that are not in use."""
        columns = {each.name: getattr(self, each.name) for each in fields(self)}
        return {
            name: column
            for name, column in columns.items()
            if isinstance(column, np.ndarray)
            and (name not in SPARSE or (column.strides[0] and column.any()) or column[:1].any())
        }

    def _with(self, columns: dict[str, NDArray]) -> Self:
        unused: dict[str, Any] = {name: getattr(self, name).dtype.type() for name in SPARSE}
        unused.update(columns)
        return replace(self, **unused)

    @cached_property
    def kinds(self) -> Kinds:
        """Those that occur."""
        every = _every_kind()
        return frozenset(every[each] for each in np.flatnonzero(np.bincount(self._kind_numbers)))

    @cached_property
    def _kind_numbers(self) -> NDArray[np.int8]:
        if not (self.modulo.any() or self.pairs.any()):
            return self.relation
        numbers = np.where(self.modulo > 0, len(RELATIONS), self.relation)
        return np.where(self.pairs > 0, len(RELATIONS) + 1, numbers).astype(np.int8)

    def is_of(self, *kinds: Kind) -> Flags:
        return np.array([kind in kinds for kind in _every_kind()])[self._kind_numbers]

    def kind(self, rule: int) -> Kind:
        return _every_kind()[self._kind_numbers[rule]]

    def terms(self, rule: int) -> tuple[int, ...]:
        """Equal for rules that forbid the same pairs of frequencies."""
        columns = self.relation, self.distance, self.tolerance, self.modulo, self.pairs
        return tuple(int(column[rule]) for column in columns)

    def relaxed(self, kinds: Kinds) -> Self:
        """Those of these kinds. What is far enough round a circle is so along a line, too."""
        rules = self
        if CYCLIC in self.kinds - kinds:
            rules = replace(self, modulo=np.where(self.relation <= MORE_THAN, 0, self.modulo))
        return rules.select(rules.is_of(*kinds))

    @cached_property
    def operand(self) -> Integers:
        """The distance that each rule's kind tests. It means nothing apart from that kind."""
        return self.distance + np.array([relation.extra for relation in RELATIONS])[self.relation]

    def broken(self, rule: Integers | int, ones: ArrayLike, others: ArrayLike) -> Flags:
        """Which pairs of frequencies break their rule, with `ones` at its first request.

        The three are broadcast together.
        """
        gap, distance = np.abs(np.subtract(ones, others)), self.operand[rule]
        if CYCLIC in self.kinds:
            modulo = self.modulo[rule]
            rest = gap % np.maximum(modulo, 1)
            gap = np.where(modulo > 0, np.minimum(rest, modulo - rest), gap)
        if OTHER_THAN in self._relations:
            gap = np.where(np.abs(gap - distance) <= self.tolerance[rule], distance, gap)
        broken = np.zeros(np.broadcast(rule, ones, others).shape, np.bool_)
        for relation in self._relations:
            if (chosen := self.relation[rule] == relation).any():
                broken |= chosen & ~RELATIONS[relation].kind.holds(gap, distance)
        if PAIRS in self.kinds:
            broken |= self.pair_sets.contain(self.pairs[rule], ones, others)
        return broken & np.not_equal(ones, BLOCKED) & np.not_equal(others, BLOCKED)

    @cached_property
    def _relations(self) -> list[int]:
        return np.flatnonzero(np.bincount(self.relation)).tolist()

    @cached_property
    def separation(self) -> Integers:
        """The least gap that each rule allows. Only distances have one."""
        self.require(DISTANCES)
        return self.operand

    @cached_property
    def exact(self) -> Flags:
        """Which rules are exact distances, where all others are minimum distances."""
        self.require(DISTANCES)
        return self.is_of(EXACT)

    def require(self, kinds: Kinds) -> None:
        """For code that would misread other kinds, and must be given a relaxed network."""
        if others := self.kinds - kinds:
            raise SolverError(f"{in_words(others)} were about to be read as {in_words(kinds)}")

    @property
    def scoped(self) -> Flags:
        return (self.first_scope != ALL) | (self.second_scope != ALL)

    @cached_property
    def victims(self) -> tuple[Flags, Flags]:
        """By rule, whether its first side suffers, and whether its second does."""
        is_own = self.first == self.second
        return is_own | (self.victim != ON_SECOND), is_own | (self.victim != ON_FIRST)

    def select(self, which: NDArray) -> Self:
        """The rules picked by a mask or by indices."""
        return self._with({name: column[which] for name, column in self._columns().items()})

    def rescaled(self, distance_decimals: int, cost_decimals: int) -> Self:
        """Costs that lose decimals are rounded, though never to 0."""
        if cost_decimals >= self.cost_decimals:
            cost = np.maximum(rescale(self.cost, self.cost_decimals, cost_decimals), HARD)
        else:
            warn(ROUNDED)
            step = 10 ** (self.cost_decimals - cost_decimals)
            cost = np.where(
                self.cost > 0, np.maximum((self.cost + step // 2) // step, 1), self.cost
            )
        columns, sets = self._columns() | {"cost": cost}, self.pair_sets
        finer = partial(rescale, decimals=self.distance_decimals, new_decimals=distance_decimals)
        for name in columns.keys() & {"distance", "tolerance", "modulo"}:
            columns[name] = finer(columns[name])
        if len(sets) and distance_decimals != self.distance_decimals:
            sets = PairSets(np.column_stack((sets.rows[:, 0], finer(sets.rows[:, 1:]))))
        return replace(
            self._with(columns),
            pair_sets=sets,
            distance_decimals=distance_decimals,
            cost_decimals=cost_decimals,
        )


def _every_kind() -> list[Kind]:
    return [*(relation.kind for relation in RELATIONS), CYCLIC, PAIRS]


def scaled_costs(given: Sequence[NumberLike | None]) -> tuple[list[int], int]:
    """The costs in steps of 10^-decimals, and those decimals. None is HARD."""
    costs = {each: to_cost(each) for each in set(given) if each is not None}
    decimals, dearest = most_decimals(costs.values()), max(costs.values(), default=Decimal(0))
    if dearest.scaleb(decimals) > MAX_SCALED:
        warn(ROUNDED)
        decimals = max(0, 14 - dearest.adjusted())
    if 0 < dearest < Decimal("1e-10") and any(Decimal(str(each)) != costs[each] for each in costs):
        raise InputError("the costs are too small to tell apart; give them in a smaller unit")
    scaled = {each: scale(cost, decimals) or int(cost > 0) for each, cost in costs.items()}
    return [HARD if each is None else scaled[each] for each in given], decimals
