"""A remedy is a claim: a test provokes the message, does what it says, and checks the answer.

    @follows("set t_end to {}.")
    def test_a_run_settles_in_the_time_that_it_advises(advice):
        (t_end,) = advice.warned(refugia.simulate(model, t_end=5))
        assert refugia.simulate(model, t_end=float(t_end)).steady

A claim quotes the message as the census prints it, with `{}` for what is filled in, and with
enough words to tell it from all others. The test fails unless it meets that whole message.
"""

import re
from functools import wraps

import pytest

from refugia.errors import RefugiaError
from tests.remedies.census import pattern_of, quoted_by


class Advice:
    """The messages that one test claims. Each method returns what stood in the claim's `{}`."""

    def __init__(self, *claims):
        self.claims = claims
        self.unmet = set(claims)
        self.message = ""
        """The whole of the message that was last met."""

    def said(self, *messages):
        """Meet the advice in one of these texts, such as a verdict or a summary."""
        found = {
            words: match
            for words in self.claims
            for text in messages
            if (match := pattern_of(words).search(text))
        }
        assert found, f"{self.claims} is not in {messages}"
        for words, match in found.items():
            self.message = match.string
            others = [it for it in quoted_by(words) if not pattern_of(it.text).search(self.message)]
            assert not others, f"Quote more: '{words}' also claims {others[0]}"
        self.unmet -= set(found)
        return tuple(value for match in found.values() for value in match.groups())

    def warned(self, result):
        """Meet the advice among a result's warnings."""
        return self.said(*(caution.message for caution in result.warnings))

    def refused(self, action, /, *arguments, **options):
        """Meet the advice in the error that this call raises."""
        with pytest.raises(RefugiaError) as raised:
            action(*arguments, **options)
        return self.said(str(raised.value))


def _claiming(advices, parametrize):
    def decorate(test):
        @wraps(test)
        def verified(*, advice, **others):
            fresh = Advice(*advice.claims)
            test(advice=fresh, **others)
            assert not fresh.unmet, f"The test claims {fresh.unmet}, and never met it."

        verified.claims = [words for advice in advices for words in advice.claims]
        # The test reads its results' warnings, so Python need not print them too.
        quiet = pytest.mark.filterwarnings("ignore::refugia.RefugiaWarning")
        return quiet(parametrize(verified))

    return decorate


def _label(advice):
    return re.sub(r"[^A-Za-z0-9]+", "-", advice.claims[0])[:50].strip("-")


def follows(*claims):
    """Declare the advice that a test follows. The test takes the argument `advice`."""
    advice = Advice(*claims)
    return _claiming([advice], pytest.mark.parametrize("advice", [advice], ids=[_label(advice)]))


def follows_each(names, rows):
    """As `pytest.mark.parametrize`, for rows that each begin with a claim or a tuple of claims."""
    advices = [Advice(*([row[0]] if isinstance(row[0], str) else row[0])) for row in rows]
    cases = [(advice, *row[1:]) for advice, row in zip(advices, rows, strict=True)]
    labels = [_label(advice) for advice in advices]
    return _claiming(advices, pytest.mark.parametrize(f"advice, {names}", cases, ids=labels))
