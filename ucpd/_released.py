"""Keep working the module paths and the keywords that a release had."""

import sys
from collections.abc import Callable
from functools import wraps
from importlib.machinery import ModuleSpec
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])


class _Finder:
    """Python asks it last, about modules that it has not found."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if not name.startswith("ucpd."):
            return None
        from ucpd._moved import Forwarder, homes

        # A loader in all but ancestry: importlib.abc is slow to import.
        loader: Any = Forwarder()
        return ModuleSpec(name, loader, is_package=True) if homes(name) else None


def forward_moved_modules() -> None:
    """Let the paths in `ucpd._moved.MOVED` be imported. Nothing is loaded until one of them is."""
    sys.meta_path.append(_Finder())


def renamed(old: str, new: str) -> Callable[[F], F]:
    """Let a function take its argument `new` under the released keyword `old` too."""

    def decorate(function: F) -> Any:
        @wraps(function)
        def either_name(*arguments: Any, **keywords: Any) -> Any:
            if old in keywords:
                keywords[new] = keywords.pop(old)
            return function(*arguments, **keywords)

        return either_name

    return decorate
