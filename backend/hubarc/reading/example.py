"""The bundled examples, by name."""

from collections.abc import Callable

from hubarc.choices import ExampleName
from hubarc.errors import InputError
from hubarc.problem import Instance
from hubarc.reading.examples.making import Example
from hubarc.reading.examples.pallets import pallets
from hubarc.reading.examples.truckloads import EXAMPLE_PARAMETERS as EXAMPLE_PARAMETERS
from hubarc.reading.examples.truckloads import REALISTIC_PARAMETERS as REALISTIC_PARAMETERS
from hubarc.reading.examples.truckloads import truckloads

EXAMPLES: dict[ExampleName, Callable[[], Example]] = {"truckloads": truckloads, "pallets": pallets}


def bundled_example(name: ExampleName = "truckloads") -> Example:
    """Return an example's `instance`, the `settings` to try on it, and any network of `today`."""
    if not isinstance(name, str) or name not in EXAMPLES:
        raise InputError(f"There is no example {name!r}. Give one of: {', '.join(EXAMPLES)}.")
    return EXAMPLES[name]()


def example_instance(name: ExampleName = "truckloads") -> Instance:
    """Return full `truckloads` across Europe, or `pallets` in Spain and Portugal."""
    return bundled_example(name).instance
