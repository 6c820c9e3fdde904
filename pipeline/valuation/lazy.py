"""A figure that is worked out when it is first read."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

T = TypeVar("T")


class lazy(cached_property[T]):
    """`cached_property` as it is from Python 3.12. Before that, all instances wait on one lock, so two
    threads cannot work on different teachers at once.
    """

    if not TYPE_CHECKING:  # The parent's signatures stand.

        def __get__(self, instance: Any, owner: Any = None) -> Any:
            if instance is None:
                return self
            value = vars(instance)[self.attrname] = self.func(instance)
            return value
