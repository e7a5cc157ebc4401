"""The flags that set a command's result against today's network, and ask for a payback."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from hubarc.cli.ids import arc_ends
from hubarc.cli.networks import read_network
from hubarc.cli.options import option
from hubarc.cli.output import OutputFlags
from hubarc.cli.terminal import notice, say
from hubarc.errors import InputError

if TYPE_CHECKING:
    from hubarc.problem import Instance
    from hubarc.reports.record import Record
    from hubarc.studies.options import NamedNetwork
    from hubarc.studies.payback import OneOff

_CASE = "The case"


@dataclass(frozen=True, kw_only=True)
class CaseFlags(OutputFlags):
    """The output of a command whose result can be set against today's network."""

    today_hub: Annotated[
        list[str] | None, option(_CASE, "A hub of today's network. Repeat it.", metavar="ID")
    ] = None
    today_network: Annotated[
        Path | None,
        option(_CASE, "Today's network: a saved result, or JSON with hubs.", metavar="FILE"),
    ] = None
    opening_cost: Annotated[
        float | None, option(_CASE, "Paid once for each hub opened.", metavar="MONEY")
    ] = None
    closing_cost: Annotated[
        float | None, option(_CASE, "Paid once for each hub closed.", metavar="MONEY")
    ] = None

    def baseline(self, instance: "Instance") -> "NamedNetwork | None":
        """Return today's network, checked against the places."""
        from hubarc.studies.baseline import TODAY
        from hubarc.studies.options import NamedNetwork

        arcs = self._arcs(instance)
        if self.today_network is not None:
            if self.today_hub or arcs:
                raise InputError("Give today's network either by its hubs or by a file, not both.")
            return read_network(self.today_network, instance)
        if not self.today_hub:
            if arcs:
                raise InputError("--today-arc joins today's hubs. Give each with --today-hub.")
            return None
        network = NamedNetwork(name=TODAY, hubs=self.today_hub, arcs=arcs)
        try:
            network.choices(instance)
        except InputError as error:
            raise InputError(f"{TODAY}: {error}") from None
        return network

    def check(self, instance: "Instance", kind: str, sources: Iterable[Path]) -> None:
        super().check(instance, kind, [*sources, *filter(None, [self.today_network])])
        is_paid = self._one_off().is_given
        if self.baseline(instance) is None and is_paid:
            raise InputError(
                "--opening-cost and --closing-cost are set against a saving. Give today's network "
                "too, with --today-hub or --today-network."
            )
        if is_paid and instance.span_days is None:
            raise InputError("A payback needs the period that the flows cover. Give --span year.")

    def completed(self, record: "Record") -> "Record":
        if (baseline := self.baseline(record.instance)) is None:
            return record
        from hubarc.reports.case import words
        from hubarc.reports.case.making import case_of

        record = replace(record, baseline=baseline)
        # A load plan may find none for today's hubs, and then has nothing to pay back.
        if (case := case_of(record)) and case.today:
            case = replace(case, record=replace(record, one_off=self._one_off()))
        assert case is not None
        tell = notice if self.as_json else say
        for sentence in (*words.recommendation(case), *words.cautions(case)):
            tell(sentence)
        return case.record

    def _arcs(self, instance: "Instance") -> list[tuple[str, str]]:
        return []

    def _one_off(self) -> "OneOff":
        from hubarc.studies.payback import OneOff
        from hubarc.studies.records import parse

        costs = {"opening_cost": self.opening_cost, "closing_cost": self.closing_cost}
        one_off: OneOff = parse(OneOff, costs, "The one-off costs")
        return one_off


@dataclass(frozen=True, kw_only=True)
class NetworkCaseFlags(CaseFlags):
    """The same where today's trunk lines count too. A load plan chooses its own."""

    today_arc: Annotated[
        list[str] | None, option(_CASE, "A trunk line of today's. Repeat it.", metavar="ID,ID")
    ] = None

    def _arcs(self, instance: "Instance") -> list[tuple[str, str]]:
        return [arc_ends(instance, text) for text in self.today_arc or ()]
