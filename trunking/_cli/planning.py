"""The overflow and bandwidth commands."""

from typing import Annotated, Any

import typer

from trunking import jobs
from trunking._cli import options, terminal
from trunking._quantities import catalogue, figures
from trunking._sizing.rules import voip


@options.takes(["gos"])
def overflow(
    group: Annotated[
        list[str],
        typer.Option(metavar="LOAD@SERVERS", help="A high-usage group that overflows. Repeat for each."),
    ],
    direct: Annotated[
        str, typer.Option(metavar="LOAD", help="Traffic offered straight to the final route.")
    ] = "0",
    json: options.Json = False,
    **given: object,
) -> None:
    """The size of a final route that takes overflow.

    Example: trunking overflow --group 10@8 --group 20@18 --direct 5 --gos 1%
    """
    from trunking.overflow import final_route

    if given["gos"] is None:
        raise ValueError("this needs a target: add --gos, such as --gos 1%")
    target = catalogue.QUANTITIES["gos"].read("gos", given["gos"], terminal.note)
    load, servers = catalogue.QUANTITIES["load"], catalogue.QUANTITIES["servers"]
    groups = []
    for text in group:
        if text.count("@") != 1:
            raise ValueError(f'--group "{text}" needs a load and its servers, like --group 10@8')
        groups.append(
            (load.read("group", text.partition("@")[0]), servers.read("group", text.partition("@")[2]))
        )
    route = final_route(groups, direct=load.read("direct", direct), gos=target)
    if json:
        terminal.print_json(
            route._asdict() | {"groups": [g._asdict() for g in route.groups], "target_gos": target}
        )
        return
    show = figures.number
    lines = [
        (
            f"Group {show(g.load)}@{show(g.servers)}",
            f"overflows {show(g.mean)} Erl, with variance {show(g.variance)}",
        )
        for g in route.groups
    ]
    lines += [
        ("Direct", f"{show(load.read('direct', direct))} Erl"),
        (
            "Load",
            f"{show(route.load)} Erl, with variance {show(route.variance)}: peakedness {show(route.peakedness, 4)}",
        ),
        (
            "Equivalent group",
            f"{show(route.equivalent_load)} Erl on {show(route.equivalent_servers)} servers",
        ),
        ("Target", f"at most {figures.given('gos', target)} blocked"),
        ("Achieved", f"{figures.percent(route.gos, target)} blocked"),
        ("Plain Erlang B", f"would choose {figures.count(route.erlang_b_servers, 'server')}"),
    ]
    terminal.print_working(
        f"{figures.count(route.servers, 'server')} on the final route",
        lines,
        "Wilkinson's equivalent random method. Blocking is the mean over all that reaches the route.",
        "It is an approximation that tends to understate blocking; where the target is only just met, add a server.",
    )


@options.takes(["servers", "codec", *voip.Voip.companions()])
def bandwidth(json: options.Json = False, **given: Any) -> None:
    """The bit rate of VoIP calls, in each direction.

    Example: trunking bandwidth --servers 23 --codec g711 --link ethernet
    """
    values = jobs.bandwidth(**given)
    if json:
        terminal.print_json(values)
        return
    terminal.print_working(
        f"{figures.number(values['kbps'])} kbit/s in each direction",
        [
            (
                "Calls",
                f"{figures.exact(values['servers'])}, at {figures.number(values['kbps_per_call'])} kbit/s each",
            ),
            ("Packet", str(voip.Packet(*(values[name] for name in voip.Packet._fields)))),
        ],
        "Kilo is 1,000. Signalling, RTCP, silence suppression and Ethernet's preamble and gap are not counted.",
    )


COMMANDS = (overflow, bandwidth)
