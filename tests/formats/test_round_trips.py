"""What twoport writes, it reads back exactly."""

import io
import re
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from support.networks import random_network, seeded
from support.oracle import EQUATIONS, WAVES, assert_close, states
from support.running import from_text

from twoport_cli import Network, convert, read, write

pytestmark = pytest.mark.filterwarnings("ignore::twoport_cli.TwoportWarning")


def text_of(network, **options):
    stream = io.BytesIO()
    write(network, stream, **options)
    return stream.getvalue().decode()


def any_doubles(rng, *shape):
    values = rng.integers(0, 2**64, shape, np.uint64).view(float)
    return np.where(np.isfinite(values), values, -0.0)


@pytest.mark.parametrize("ports", [1, 2, 3, 4, 5, 10])
@pytest.mark.parametrize(
    "options",
    [{}, {"touchstone_version": 2}, {"unit": "GHz"}, {"format": "csv"}, {"format": "json"}],
)
def test_any_double_survives(ports, options):
    rng = seeded(ports, options)
    matrix = any_doubles(rng, 40, ports, 2 * ports).view(complex)
    matrix[0, 0, 0] = complex(-0.0, 5e-324)
    network = Network(np.cumsum(rng.integers(1, 10**9, 40)) / 8, matrix, rng.uniform(1, 99, ports))
    back = from_text(text_of(network, **options), strict=True)
    for name in ("frequency_hz", "matrix", "z0"):
        assert getattr(back, name).tobytes() == getattr(network, name).tobytes()


@pytest.mark.parametrize(
    ("name", "version", "form"), list(product("szyhg", (1, 2), ("ri", "ma", "db")))
)
def test_touchstone_in_every_set_and_form(name, version, form):
    network = convert(random_network(seeded(name), z0=75), name)
    back = from_text(text_of(network, touchstone_version=version, form=form), strict=True)
    assert back.set == network.set
    rounding = 2e-15 if form != "ri" else 2.3e-16 * (version == 1)
    np.testing.assert_allclose(back.matrix, network.matrix, rtol=rounding)


@pytest.mark.parametrize("option", ["Z RI", "S MA", "S DB", "Y MA"])
def test_short_numbers_keep_their_digits(option):
    data = ["1.5", "0.123456789", "-33.21", "2.5", "7.1", "179.99"]
    text = f"# GHz {option} R 75\n{' '.join(data[:3])}\n{' '.join(data[3:])}\n"
    assert text_of(from_text(text), form=option[2:], unit="GHz").split()[-6:] == data


@pytest.mark.parametrize("wave", WAVES)
@pytest.mark.parametrize("z0", [None, [50, 75, 60, 20], 50])
@pytest.mark.parametrize("name", ["s", "z"])
def test_touchstone_keeps_any_reference_and_wave(wave, z0, name):
    network = convert(random_network(seeded(), 4, z0, wave), name)
    back = from_text(text_of(network), strict=True)
    np.testing.assert_array_equal(back.z0, network.z0)
    assert_close(states(back).matrix("z"), states(network).matrix("z"))


@pytest.mark.parametrize("name", [*EQUATIONS, "V1,b2=-I1,a2", "-I2,a1=b1,V2", "b=V"])
@pytest.mark.parametrize("sides", [((1,), (2,)), ((3, 1), (2, 4)), (range(1, 11), range(11, 21))])
def test_csv_and_json_in_every_set(name, sides):
    rng, ports = seeded(name, sides), 2 * len(sides[0])
    network = convert(random_network(rng, ports, wave=rng.choice(WAVES), sides=sides), name)
    for options, rounding in (
        ({"format": "json"}, 0),
        ({"format": "csv"}, 0),
        ({"format": "csv", "form": "db", "unit": "MHz"}, 1e-14),
        ({"format": "csv", "form": "ma", "normalize": True}, 1e-14),
    ):
        back = from_text(text_of(network, **options))
        np.testing.assert_allclose(back.matrix, network.matrix, rtol=rounding)
        np.testing.assert_array_equal(back.z0, network.z0)
        assert back.set == network.set
        assert back.wave == network.wave or not network.set.uses_waves
        assert back.sides == network.sides or not network.set.is_sided


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: "\ufeff" + text.replace("\n", "\r\n"),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: "sep=;\n" + text.replace(",", ";"),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: re.sub(r"[^,\n]+", lambda cell: f'"{cell[0].replace(".", ",")}"', text),
        lambda text: "My run,,,\n" + text.replace("\n", ",,\n") + ",,,,\n",
        lambda text: text.upper().replace("1000000000.0", "1.00E+09"),
        lambda text: text.replace("000000000.0", ',000,000,000.0"').replace("\n", '\n"')[:-1],
        lambda text: "".join(",".join(row.split(",")[::-1]) + "\n" for row in text.splitlines()),
    ],
)
def test_csv_after_a_spreadsheet_saved_it(resave):
    network = convert(random_network(seeded(), z0=50), "abcd")
    back = from_text(resave(text_of(network, format="csv")))
    np.testing.assert_array_equal(back.matrix, network.matrix)
    np.testing.assert_array_equal(back.frequency_hz, network.frequency_hz)


@pytest.mark.parametrize("name", ["a.s4p", "a.ts", "a.json", "a.s4p.gz"])
def test_comments_and_port_names_survive(tmp_path, name):
    network = replace(
        random_network(seeded(), 4, z0=50),
        labels=("In:1", "Out:1", "In:2", "Out:2"),
        comments=("23 \N{DEGREE SIGN}C", "", "  indented"),
    )
    for _ in range(2):
        write(network, tmp_path / name)
        network = read(tmp_path / name)
    assert network.comments == ("23 \N{DEGREE SIGN}C", "", "  indented")
    assert convert(network, "t").sides == ((1, 3), (2, 4))


@pytest.mark.parametrize("steps", ["a.s2p", "a.ts", "a.json", "a.s2p --to y", "a.json --to abcd"])
@pytest.mark.parametrize("z0", ["50", "75", "20,90", "30+5j"])
def test_noise_follows_the_reference(twoport, steps, z0):
    def best_source(noise):
        return noise.reference_ohm * (1 + noise.gamma_opt) / (1 - noise.gamma_opt)

    twoport(f"convert amplifier.s2p --z0 {z0} -o {steps}")
    before, after = read("amplifier.s2p").noise, read(steps.split()[0]).noise
    assert after.reference_ohm == {"75": 75, "20,90": 20}.get(z0, 50)
    assert_close(best_source(after), best_source(before))
    for name in ("frequency_hz", "nf_min_db", "rn_ohm"):
        assert_close(getattr(after, name), getattr(before, name), 1e-15)


@pytest.mark.parametrize("options", ["-f csv", "-f table", "-f markdown", "--freq 0:100M"])
def test_noise_is_never_dropped_in_silence(twoport, options):
    assert "noise data" in twoport(f"convert amplifier.s2p {options}").err
