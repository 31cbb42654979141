import numpy as np
import pytest
from support.networks import GRID, constant, line, random_network, seeded, series
from support.oracle import assert_close, states
from support.running import complex_array

from twoport_cli import Network, convert, read, to_skrf, write
from twoport_cli.analysis.metrics.catalogue import METRICS

SOURCE, LOAD = 20 - 7j, 80 + 33j
ENDS = "--source 20-7j --load 80+33j"


@pytest.fixture
def metrics(twoport):
    def run(network, names, options=""):
        write(network, "in.json")
        document = twoport(f"metrics in.json {names} {options} -f json").json
        found = [document[name] for name in names.split(",")]
        arrays = [complex_array(v) if isinstance(v, dict) else np.array(v) for v in found]
        return arrays if len(arrays) > 1 else arrays[0]

    return run


def by_z(z, modes):
    """The ten loaded functions from the blocks of Z."""
    one, inv = np.eye(modes), np.linalg.inv
    a, b, c, d = z[:modes, :modes], z[:modes, modes:], z[modes:, :modes], z[modes:, modes:]
    forward, reverse = inv(d + LOAD * one) @ c, inv(a + SOURCE * one) @ b
    zin, zout = a - b @ forward, d - c @ reverse
    functions = {"zin": zin, "zout": zout}
    for suffix, gain, end, seen in (("", forward, LOAD, zin), ("-rev", reverse, SOURCE, zout)):
        functions |= {
            f"ai{suffix}": gain,
            f"zt{suffix}": end * gain,
            f"yt{suffix}": -gain @ inv(seen),
            f"av{suffix}": end * gain @ inv(seen),
        }
    return functions


@pytest.mark.parametrize("modes", [1, 2])
@pytest.mark.parametrize("held", ["s", "t", "h"])
def test_the_ten_loaded_functions(metrics, modes, held):
    network = random_network(seeded(modes), 2 * modes, wave="pseudo")
    expected = by_z(states(network).matrix("z"), modes)
    found = metrics(convert(network, held), ",".join(expected), ENDS)
    for values, wanted in zip(found, expected.values(), strict=True):
        assert_close(values[0].reshape(modes, modes), wanted)


def test_loaded_functions_need_no_z_and_default_to_the_references(metrics):
    zin, av, ai = metrics(series(25), "zin,av,ai")
    assert_close([zin[0], av[0], ai[0]], [75, 2 / 3, 1])
    assert_close(metrics(series(25), "zin", "--load short"), [25] * 3)


def test_impedances_at_real_references(metrics):
    network = random_network(seeded(), z0=[20, 80])
    (a, b), (c, d) = states(network).matrix("z")
    zin, zout, rp = (values[0] for values in metrics(network, "zin,zout,rp"))
    assert_close([zin, zout], [a - b * c / (d + 80), d - b * c / (a + 20)])
    assert_close(rp, 1 / (1 / (a - b * c / (d + 80))).real)


def test_matching_figures(metrics):
    found = metrics(series(50), "vswr,return-loss,insertion-loss,efficiency")
    expected = [2, 20 * np.log10(3), 20 * np.log10(1.5), 0.5]
    assert_close([values[0] for values in found], expected)


def test_a_conjugate_source_is_matched(metrics):
    assert_close(metrics(constant([[20 + 7j]], "z"), "vswr", "--source 20-7j"), [1] * 3)


def test_group_delay_on_an_uneven_grid(metrics):
    frequency = np.geomspace(1e8, 2e8, 30)
    assert_close(metrics(line(frequency, 20e-9), "group-delay"), [20e-9] * 30, 1e-11)


def test_equivalent_elements(metrics):
    omega = 2 * np.pi * GRID
    coil = Network(GRID, (2 + 5e-9j * omega).reshape(3, 1, 1), set="z")
    for found, wanted in zip(
        metrics(coil, "rs,ls,cs,q"), (2, 5e-9, -1 / 5e-9 / omega**2, omega * 2.5e-9), strict=True
    ):
        np.testing.assert_allclose(found, wanted, rtol=1e-12)
    capacitor = Network(GRID, (1e-3 + 2e-12j * omega).reshape(3, 1, 1), set="y")
    for found, wanted in zip(
        metrics(capacitor, "rp,cp,lp"), (1e3, 2e-12, -1 / 2e-12 / omega**2), strict=True
    ):
        np.testing.assert_allclose(found, wanted, rtol=1e-12)


@pytest.mark.parametrize("matrix", [[[0.2j, 0.03], [4, 0.3]], [[0.8, 0.2j], [3, 0.7]]])
def test_stability_and_gain_agree_with_scikit_rf(metrics, matrix):
    network = constant(matrix)
    peer = to_skrf(network)
    k, mu, gain = metrics(convert(network, z0=[30 + 9j, 70], wave="pseudo"), "k,mu,max-gain")
    assert_close(k, peer.stability)
    assert_close(gain, 10 * np.log10(peer.max_gain))
    assert ((mu > 1) == (k > 1)).all()


def test_mu_of_a_matched_pad(metrics):
    assert_close(metrics(constant([[0, 0.5], [0.5, 0]]), "mu"), [4] * 3)


def test_transducer_gain_and_efficiency(metrics):
    network = random_network(seeded())
    functions = by_z(states(network).matrix("z"), 1)
    zin, delivered = functions["zin"][0, 0], abs(functions["ai"][0, 0]) ** 2 * LOAD.real
    gain, efficiency = metrics(network, "transducer-gain,efficiency", ENDS)
    available = abs(zin + SOURCE) ** 2 / (4 * SOURCE.real)
    assert_close([10 ** (gain[0] / 10), efficiency[0]], delivered / np.array([available, zin.real]))


def test_the_optimal_load_of_coupled_coils(metrics):
    """With x^2 = (wM)^2 / (R1 R2): R2 sqrt(1 + x^2) - jX2, and x^2 / (1 + sqrt(1 + x^2))^2."""
    coils = constant([[0.5 + 80j, 9j], [9j, 0.8 + 60j]], "z", z0=[50, 20 + 5j])
    merit = 81 / 0.4
    load, best = metrics(coils, "optimal-load,max-efficiency")
    assert_close(load[0], 0.8 * np.sqrt(1 + merit) - 60j, 1e-11)
    assert_close(best[0], merit / (1 + np.sqrt(1 + merit)) ** 2, 1e-11)
    assert_close(metrics(coils, "efficiency", f"--load {complex(load[0])}"), best, 1e-11)


def test_image_impedances(metrics):
    (a, b), (c, d) = chain = [[1 + (30 + 9j) / 70, 30 + 9j], [1 / 70, 1]]
    first, second = metrics(constant(chain, "abcd"), "image-in,image-out")
    assert_close([first[0], second[0]], np.sqrt([a * b / (c * d), d * b / (c * a)]))


def test_the_modes_of_a_coupled_line(metrics):
    """The sample's even and odd modes: 58 and 43 ohms, 0.31 and 0.29 ns, 0.2 and 0.25 dB."""
    at_1_ghz = read("coupled-line.s4p", sides="odd-even").take(slice(19, 20))
    image, alpha, beta = metrics(at_1_ghz, "image-in,attenuation,phase-constant")
    assert_close(image[0], [[50.5, 7.5], [7.5, 50.5]], 1e-8)
    assert_close(alpha[0], np.array([0.25, 0.2]) / 8.686, 1e-7)
    assert_close(beta[0], 2 * np.pi * np.array([0.29, 0.31]), 1e-8)


def test_a_passing_mode_beside_one_that_decays_by_forty_nepers(metrics):
    through, zero = np.diag([np.exp(-0.7j), np.exp(-40)]), np.zeros((2, 2))
    cell = constant(np.block([[zero, through], [through, zero]]))
    alpha, beta, passes = metrics(cell, "attenuation,phase-constant,pass-band")
    np.testing.assert_allclose(
        [alpha[0], beta[0], passes[0]], [[0, 40], [0.7, 0], [1, 0]], atol=1e-9
    )


def test_the_band_edges_of_the_m_derived_filter(twoport):
    twoport("circuit sweep m-derived-filter.cir -p in -p out --sweep 1k:50k:4001:log -o f.s2p")
    bands = twoport("metrics f.s2p bands -f json").json["bands"]
    edges = [
        band[end] for band in bands if band["kind"] == "pass" for end in ("start_hz", "stop_hz")
    ]
    assert edges == pytest.approx([4468.695, 7957.747, 15915.494, 28341.937], rel=2e-5)


@pytest.mark.parametrize(
    ("arguments", "why"),
    [
        ("coupled-line.s4p k -s odd-even", "two-ports"),
        ("antenna.s1p av", "side 2"),
        ("amplifier.s2p attenuation", "not reciprocal"),
        ("filter.s2p group-delay --resample 1G:1G:1", "two or more"),
    ],
)
def test_a_metric_that_does_not_apply_says_why(twoport, arguments, why):
    assert why in twoport(f"metrics {arguments}", code=1).err


def test_csv_columns(twoport):
    row = twoport("metrics filter.s2p vswr,zin -f csv").rows[0]
    assert list(row) == ["frequency_hz", "vswr", "zin_re", "zin_im"]


@pytest.mark.parametrize("name", METRICS)
def test_every_metric_is_in_the_help_and_makes_a_table(twoport, name):
    assert f"\n  {name} " in twoport("metrics --help").out
    file = "coupled-line.s4p --sides odd-even" if name.startswith("z-") else "filter.s2p"
    if METRICS[name].per_length or not METRICS[name].uses:  # the others need --length
        assert "GHz" in twoport(f"metrics {file} {name}").out
