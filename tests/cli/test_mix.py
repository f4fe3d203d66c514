"""The mix command. The figures in the first test come from an independent convolution."""

import pytest

from trunking import multirate


@pytest.mark.parametrize(
    ("options", "capacity", "gos"),
    [
        ("--service 2@1 --service 1@2 --capacity 5", 5, 0.381898454746),
        ("--service 10@2:1% --service 2@9:2% --service 1@18:5%", 111, 0.0481308960705),
        ("--service 360ccs@2 --service '2 @ 9 : P.02' --service 1@18:0.05 --gos 1%", 111, 0.0481308960705),
        ("--service 40@1 --service 6@4 --gos 1%", 94, 0.00899485582868),
        ("--service 40@0.5 --service 6@2 --gos 1%", 47, 0.00899485582868),
        ("--service 40@250kbps --service 6@1Mbps --capacity 23.5Mbit/s", 23500, 0.00899485582868),
    ],
)
def test_answers(run, options, capacity, gos):
    found = run(f"mix {options} --json").json
    assert (found["capacity"], found["gos"]) == (capacity, pytest.approx(gos, rel=1e-9))
    assert type(found["capacity"]) is int
    assert found["gos"] == max(service["gos"] for service in found["services"])


def test_separate_links_are_erlang_bs(run):
    assert (
        run("mix --service 12@1 --service 55@3:3% --gos 1% --json").json["separate_capacity"] == 20 + 64 * 3
    )
    assert "30 + 30 = 60 units: sharing costs" in run("mix --service 20@1:1% --service 55@1:48% ").out


def test_a_codec_is_its_bit_rate(run):
    found = run(
        "mix --service 20@G.711 --service 10@g729 --service 5@opus --bitrate 16 --link ip --gos 1% --json"
    )
    assert [service["units"] for service in found.json["services"]] == [80, 24, 32]
    assert found.json["capacity"] == 8 * multirate.min_capacity([20, 10, 5], [10, 3, 4], 0.01)


@pytest.mark.parametrize("load", range(3, 9))
def test_the_capacity_shown_can_be_typed_back(run, load):
    services = f"mix --service {load}@g723.1 --service 7@g729 --gos 1%"
    shown = run(services).out.split()[0]
    assert run(f"{services} --capacity {shown} --json").json["gos"] == run(f"{services} --json").json["gos"]


def test_a_given_capacity_is_held_against_the_targets(run):
    shown = run("mix --service 40@1:1% --service 6@4:1% --capacity 90").out
    assert (shown.count("the target is 1%"), shown.count("misses the target of 1%")) == (1, 1)


def test_a_target_for_no_service_draws_a_warning(run):
    assert "--gos applies to no service" in run("mix --service 4@1:2% --gos 1%").err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--service 4@1:1% --service 2@3", '"2@3" has no target'),
        *(
            (f"--service {text} --gos 1%", "needs a load and its units")
            for text in ["4", "4@", "@2", "4@2@1", "4@2:"]
        ),
        ("--service 4@0 --gos 1%", "more than 0 units"),
        ("--service 4@-2 --gos 1%", "not a size from 0"),
        ("--service 4@1,200 --gos 1%", "could mean"),
        ("--service x@2 --gos 1%", "is not a load"),
        ("--service 4@g999 --gos 1%", "is not a codec"),
        ("--service 4@2:5", "write 5%"),
        ("--service 4@2 --capacity 1M", "is not a size"),
        ("--service 4@2 --gos 1% --srtp", "no service names a codec"),
        ("--service 4@g711 --gos 1% --bitrate 20", "no service is opus"),
        ("--service 1e9@1 --service 1@2 --gos 1%", "the limit is"),
    ],
)
def test_mistakes(run, options, words):
    run(f"mix {options}").refused(words)
