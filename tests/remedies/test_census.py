"""Every message that tells the user what to write or set has a test that follows it."""

import pytest

from refugia.errors import unknown_name
from tests.remedies import census
from tests.remedies.advice import Advice, follows


def test_every_piece_of_advice_is_followed_by_a_test():
    left = census.unclaimed(census.all_advice(), census.claims() + census.excuses())
    assert not left, "No test in tests/remedies follows:\n" + "\n".join(map(str, left))


def test_an_excuse_names_one_message():
    for words in census.excuses():
        assert len({message.text for message in census.quoted_by(words)}) == 1, words


def test_the_census_tells_advice_from_other_strings(tmp_path):
    source = tmp_path / "source.py"
    source.write_text(
        '"""Give a docstring."""\n'
        'a = f"{n} is too small. " f"Set dx to {dx:g}."\n'
        'b = "It is steep, so lower {name}."\n'
        'c = "The name of the set is unknown."\n'
        'add(help="Give the seed.")\n'
    )
    found = [(message.line, message.text) for message in census.advice_in(source)]
    assert found == [(2, "{} is too small. Set dx to {}."), (3, "It is steep, so lower {}.")]


def test_a_claim_reads_the_values_that_the_message_suggests():
    advice = Advice("set the span to {} by {}.")
    assert advice.said("Other.", "Go on, or set the span to 1143.75 by 2.5. Then look.") == (
        "1143.75",
        "2.5",
    )


def test_a_claim_fails_unless_its_message_is_met():
    def idle(advice):
        assert advice.claims

    with pytest.raises(AssertionError, match="never met"):
        follows("Choose from: {}.")(idle)(advice=Advice("Choose from: {}."))
    with pytest.raises(AssertionError, match="is not in"):
        Advice("Choose from: {}.").said("There are none.")
    with pytest.raises(AssertionError, match="Quote more"):
        Advice("Choose ").said(unknown_name("species", "w", ["u"]).message)
