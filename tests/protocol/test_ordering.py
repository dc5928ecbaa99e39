import itertools
import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests.support.protocols import ONE_WALKER, protocol_of
from vrlab.protocol.draws import Draws
from vrlab.protocol.expressions import evaluate
from vrlab.protocol.loading import load_protocol
from vrlab.protocol.ordering import all_trials, latin_square_row, order_trials


def walked(protocol, participant, **options):
    return [t for t in order_trials(protocol, participant=participant, **options) if not t.practice]


def test_everyone_walks_the_same_trials_in_an_order_of_their_own():
    protocol = load_protocol("dachner2022-exp2")
    first, again, second = (walked(protocol, name) for name in ("P01", "P01", "P02"))
    assert first == again == pickle.loads(pickle.dumps(first))  # noqa: S301
    assert [t.key for t in first] != [t.key for t in second]
    assert {t.key: t.seed for t in first} == {t.key: t.seed for t in second}
    assert len({t.seed for t in first}) == 81


@given(st.integers(1, 5), st.integers(1, 3), st.integers(1, 2), st.integers(0, 2))
def test_sessions_and_blocks_share_the_repetitions_evenly(
    tmp_path_factory, repetitions, sessions, blocks, practice
):
    protocol = protocol_of(
        tmp_path_factory.getbasetemp(),
        f"{ONE_WALKER}factors: {{a: [1, 2, 3], b: [x, y]}}\nrepetitions: {repetitions}\n"
        f"sessions: {sessions}\nblocks: {blocks}\npractice: {practice}\ninstructions: Walk.",
    )
    order = order_trials(protocol, participant="a")
    assert [t.number for t in order] == list(range(1, len(order) + 1))
    assert len({t.key for t in order}) == len(order) == 6 * repetitions + practice * sessions
    assert set(Counter(t.label for t in order if not t.practice).values()) == {repetitions}
    for _, session in itertools.groupby(order, lambda t: t.session):
        opening, *rest = session
        assert [t.practice for t in (opening, *rest)][: practice + 1] == [True] * practice + [False]
        assert (opening.instructions, {t.instructions for t in rest} | {""}) == ("Walk.", {""})
    sizes = Counter(t.block for t in order if not t.practice)
    assert len(sizes) == sessions * blocks
    assert max(sizes.values()) - min(sizes.values()) <= 1
    if repetitions % (sessions * blocks) == 0:
        assert len(set(Counter((t.block, t.label) for t in order if not t.practice).values())) == 1


@pytest.mark.parametrize("size", range(2, 9))
def test_the_latin_square_balances_place_and_predecessor(size):
    rows = [latin_square_row(size, row) for row in range(size * (1 + size % 2))]
    places = Counter(pair for row in rows for pair in enumerate(row))
    successions = Counter(pair for row in rows for pair in itertools.pairwise(row))
    assert (len(places), len(set(places.values()))) == (size * size, 1)
    assert (len(successions), len(set(successions.values()))) == (size * (size - 1), 1)


def test_each_group_of_participants_works_through_the_whole_square(tmp_path):
    protocol = protocol_of(
        tmp_path,
        f"{ONE_WALKER}factors: {{a: [1, 2, 3, 4]}}\norder: latin-square\n"
        "instructions: $task.words Earn $10.\n"
        "between: {task: {follow: {words: Follow.}, ignore: {words: Ignore.}}}",
    )
    orders = [walked(protocol, f"study2-P{number:02d}") for number in range(1, 9)]
    assert [{t.factors["task"] for t in order} for order in orders] == [{"follow"}, {"ignore"}] * 4
    assert len({(order[0].factors["task"], order[0].factors["a"]) for order in orders}) == 8
    assert [t.key for t in walked(protocol, "Zoë", number=4)] == [t.key for t in orders[3]]
    assert order_trials(protocol, participant="2")[0].instructions == "Ignore. Earn $10."
    assert protocol.counterbalanced
    assert (protocol.trial_count, len(all_trials(protocol))) == (4, 8)


def test_a_blocked_factor_brings_its_own_practice_instructions_and_rest():
    protocol = load_protocol("dachner2021-exp1")
    for participant, levels in (("1", ["ahead", "alongside"]), ("2", ["alongside", "ahead"])):
        order = order_trials(protocol, participant=participant)
        assert [t.factors["position"] for t in order] == [levels[0]] * 32 + [levels[1]] * 30
        assert [t.number for t in order if t.instructions] == [1, 33]
        assert [t.number for t in order if t.rest is not None] == [33]


def test_rests_omissions_and_a_fixed_order(tmp_path):
    protocol = protocol_of(
        tmp_path,
        f"{ONE_WALKER}factors: {{a: [1, 2], b: [x, y]}}\nomit: [{{a: 2, b: y}}]\norder: fixed\n"
        "controls: [{a: 0}]\nrest: {every: 2, seconds: 30}\npractice: {trials: 1, when: {a: 0}}",
    )
    practice, *order = order_trials(protocol, participant="a")
    assert practice.factors["a"] == 0
    assert [f"{t.factors['a']}{t.factors['b']}" for t in order] == ["1x", "1y", "2x", "0x", "0y"]
    assert [t.rest for t in order] == [None, None, 30, None, 30]


@pytest.mark.parametrize(
    ("name", "factors", "folded", "signs"),
    [
        ("dachner2022-exp2", {"turn": -10}, {"turn": 10}, (-1, 1)),
        ("dachner2022-exp2", {"turn": 0}, {"turn": 0}, (1, 1)),
        ("rio2018-exp2", {"perturbation": "speed", "direction": -1}, {"direction": 1}, (1, -1)),
        ("rio2018-exp2", {"perturbation": "heading", "direction": -1}, {"direction": 1}, (-1, 1)),
        (
            "dachner2021-exp2",
            {"turn": -30, "eccentricity": 60, "change": -0.2},
            {"turn": 30, "eccentricity": -60, "change": -0.2},
            (-1, 1),
        ),
        (
            "dachner2021-exp8",
            {"information": "expansion", "change": -0.2},
            {"change": 0.2},
            (1, -1),
        ),
    ],
)
def test_mirroring_folds_the_condition_and_the_response(name, factors, folded, signs):
    trials = [t for t in all_trials(load_protocol(name)) if factors.items() <= t.factors.items()]
    assert trials
    for trial in trials:
        assert folded.items() <= trial.condition.items()
        assert (trial.heading_sign, trial.speed_sign) == signs


@given(st.floats(-50, 50), st.integers(1, 9))
def test_arithmetic_follows_the_usual_rules(a, b):
    values = {("a", ""): a, ("b", "size"): b}
    result = evaluate("-$a + 2 * ($b.size - 1) / $b.size - max(abs($a), 3)", lambda *k: values[k])
    assert result == pytest.approx(-a + 2 * (b - 1) / b - max(abs(a), 3), abs=1e-9)


def test_draws_have_the_distributions_that_they_claim():
    draws = Draws("test")
    assert stats.kstest(draws.uniform(5000), "uniform").pvalue > 0.01
    assert stats.kstest(draws.normal(5000), stats.truncnorm(-3, 3).cdf).pvalue > 0.01
    orders = Counter(tuple(draws.permutation(3)) for _ in range(1200))
    assert len(orders) == 6
    assert stats.chisquare(list(orders.values())).pvalue > 0.01
    assert not np.array_equal(Draws("a", "bc").uniform(3), Draws("ab", "c").uniform(3))
