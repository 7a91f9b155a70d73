"""A bound on the work that SymPy may do for one text.

SymPy reasons about the sign of every argument, and a short term such as
sinh(sinh((a + sqrt(u))^20)) takes it millions of calls. No rule on the shape of a term catches all
such cases, so calls are counted: unlike a timer, that works in any thread and on any machine.
"""

import inspect
import sys
from collections.abc import Callable
from types import FrameType
from typing import TypeVar

from refugia.models.bounds import MAX_CALLS
from refugia.models.syntax.faults import Excess, Span

_Result = TypeVar("_Result")


class _Exhausted(BaseException):
    """Not an `Exception`, which SymPy might catch and carry on."""


class CallBudget:
    """The calls that are left for one text."""

    def __init__(self) -> None:
        self._left = MAX_CALLS

    def _count(self, frame: FrameType, event: str, argument: object) -> None:
        self._left -= 1
        # An error in a generator that is being closed would be dropped, and the count with it.
        if self._left < 0 and not frame.f_code.co_flags & inspect.CO_GENERATOR:
            raise _Exhausted

    def spend(self, work: Callable[[], _Result], span: Span) -> _Result:
        """Do some work, and blame `span` if the calls run out."""
        previous = sys.gettrace()
        try:
            sys.settrace(self._count)
            return work()
        except _Exhausted:
            message = f"This takes over {MAX_CALLS:,} steps to work out. Simplify it."
            raise Excess(message, span) from None
        finally:
            sys.settrace(previous)
