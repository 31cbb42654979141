from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import oracle
from support.networks import GRID, constant, gaussian, line, random_network, seeded
from support.oracle import assert_close
from support.paths import SHARED, needs_shared

from twoport_cli import Network, Noise, TwoportError, TwoportWarning, UsageError, convert, read
from twoport_cli.operations.merging.bands import merge_bands
from twoport_cli.operations.merging.ports import merge

pytestmark = pytest.mark.filterwarnings("error")


def sweep(whole, ports, idle=None):
    """What an analyser sees, from Z: an idle port has V = -load I, and an open one no current."""
    z, idle = convert(whole, "z").matrix, idle or {}
    own = [port - 1 for port in ports]
    rest = [n for n in range(whole.ports) if n not in own and np.all(idle.get(n + 1) != np.inf)]
    inner = z[:, rest][:, :, rest]
    for place, n in enumerate(rest):
        inner[:, place, place] += idle.get(n + 1, whole.z0[:, n])
    seen = z[:, own][:, :, own] - z[:, own][:, :, rest] @ np.linalg.solve(
        inner, z[:, rest][:, :, own]
    )
    return convert(Network(whole.frequency_hz, seen, whole.z0[:, own], "z", whole.wave), "s")


def forward(network):
    return replace(network, matrix=network.matrix * [1, 0])


def pairs(count):
    return list(combinations(range(1, count + 1), 2))


@pytest.mark.parametrize("wave", oracle.WAVES)
@pytest.mark.parametrize("one_path", [False, True])
@pytest.mark.parametrize("loaded", [False, True])
def test_any_idle_loads_at_complex_references(wave, one_path, loaded):
    rng = seeded("merge", wave)
    whole, antenna = random_network(rng, 5, wave=wave), 40 + 30 * gaussian(rng, 3)
    ohms = {1: np.inf, 2: 0, 3: 20 - 35j, 5: antenna} if loaded else {}
    idle = {1: "open", 2: "short", 3: 20 - 35j, 5: Network(GRID, antenna[:, None, None], set="z")}
    if one_path:
        sweeps = {p: forward(sweep(whole, p, ohms)) for p in permutations(range(1, 6), 2)}
    else:
        sweeps = {p: sweep(whole, p, ohms) for p in (p[:: (-1) ** sum(p)] for p in pairs(5))}
    merged = merge(sweeps, idle=idle if loaded else None)
    assert_close(merged.matrix, whole.matrix, 1e-11)
    assert (merged.wave, merged.z0.tolist()) == (wave, whole.z0.tolist())


def test_sweeps_of_any_size_set_and_reference():
    whole, idle = random_network(seeded("sizes"), 6, z0=50), {1: 0, 3: np.inf, 6: 75}
    groups = [(1, 2, 3, 4), (6, 5, 2, 1), (3, 4, 5, 6), (4,)]
    first, second, third, single = (sweep(whole, ports, idle) for ports in groups)
    networks = [first, convert(second, "y"), convert(third, z0=[50, 50, 50, 30 + 5j]), single]
    assert_close(
        merge(list(zip(groups, networks, strict=True)), idle=idle).matrix, whole.matrix, 1e-11
    )


def test_a_mode_below_cut_off():
    whole = random_network(seeded("cut-off"), 3, z0=[400, 300j, 400], wave="traveling")
    idle = {1: 0, 2: np.inf}
    merged = merge({p: sweep(whole, p, idle) for p in pairs(3)}, idle=idle)
    assert_close(merged.matrix, whole.matrix, 1e-11)


def test_a_resistive_splitter_from_shorted_ports():
    """Three arms of 50/3 ohm; a shorted arm makes the other two a T."""
    tee = constant(np.array([[2, 1], [1, 2]]) * 50 / 3, "z")
    merged = merge(dict.fromkeys(pairs(3), tee), idle=dict.fromkeys([1, 2, 3], "short"))
    assert_allclose(merged.matrix[0], (1 - np.eye(3)) / 2, atol=1e-12)


def test_a_network_that_floats_on_its_idle_opens_is_not_determined():
    arms = constant([[1, 100 / 3], [0, 1]], "abcd")
    with pytest.raises(TwoportError, match="resonates with its idle loads"):
        merge(dict.fromkeys(pairs(3), arms), idle=dict.fromkeys([1, 2, 3], "open"))


def test_nearly_floating_is_told():
    whole = constant(1e4 + np.eye(3) * 50 / 3, "z")
    idle = dict.fromkeys([1, 2, 3], np.inf)
    with pytest.warns(TwoportWarning, match="errors of the measurement grow by up to"):
        merge({p: sweep(whole, p, idle) for p in pairs(3)}, idle=idle)


@pytest.mark.parametrize("wave", oracle.WAVES)
def test_reciprocity_means_a_symmetric_z(wave):
    rng = seeded("reciprocal", wave)
    z = convert(random_network(rng, 3, wave=wave), "z")
    whole = convert(replace(z, matrix=z.matrix + z.matrix.transpose(0, 2, 1)), "s")
    sweeps = {p: forward(sweep(whole, p)) for p in [(1, 2), (2, 3), (3, 1)]}
    with pytest.raises(TwoportError, match=r"no sweep gives S12, S23, S31\..*--reciprocal"):
        merge(sweeps)
    assert_close(merge(sweeps, reciprocal=True).matrix, whole.matrix, 1e-11)


def test_reciprocity_is_held_against_the_data():
    isolator, cable = constant([[0.1, 0.02], [0.6, 0.1]]), constant([[0.1, 0.3], [0.3, 0.1]])
    with pytest.warns(TwoportWarning, match="may not hold: S21 and S12 differ by up to 0.58"):
        merge({"1,2": isolator, "1,3": forward(cable), "3,2": forward(cable)}, reciprocal=True)
    with pytest.warns(TwoportWarning, match="may not hold: S21 has gain"):
        merge({"1,2": constant([[0.1, 0], [5, 0]]), "2": constant([[0.2]])}, reciprocal=True)


def test_one_path_sweeps_on_different_grids():
    fine, coarse = cable(np.linspace(1, 2, 41)), cable(np.linspace(1, 2, 30))
    merged = merge({"1,2": forward(fine), "2,1": forward(coarse)}, interpolate=True)
    assert_allclose(merged.matrix, fine.matrix, atol=1e-4)


def test_one_direction_cannot_correct_for_a_load_at_the_receiver():
    whole = random_network(seeded("lone"), 3, z0=50)
    sweeps = {p: forward(sweep(whole, p, {2: 0})) for p in [(1, 2), (2, 3), (3, 1)]}
    with pytest.raises(TwoportError, match="needs the reverse sweep too: 2,1=FILE"):
        merge(sweeps, idle={2: 0}, reciprocal=True)


def test_placeholders_that_copy_the_forward_sweep():
    whole = random_network(seeded("copies"), z0=50)
    sweeps = {}
    for ports in ((1, 2), (2, 1)):
        column = sweep(whole, ports).matrix[:, :, 0]
        sweeps[ports] = Network(GRID, np.stack([column, column[:, ::-1]], axis=2))
    assert_close(merge(sweeps).matrix, whole.matrix)


def test_missing_entries_are_named_and_filled_only_when_asked():
    whole = random_network(seeded("missing"), 3, z0=50)
    sweeps = {"1,2": sweep(whole, (1, 2)), "1,3": sweep(whole, (1, 3))}
    with pytest.raises(TwoportError, match=r"no sweep gives S23, S32\. Add 2,3=FILE; --fill-zero"):
        merge(sweeps, reciprocal=True)
    with pytest.raises(TwoportError, match=r"no sweep gives S22\..*Add 2,1=FILE"):
        merge({"1,2": forward(sweeps["1,2"])}, reciprocal=True)
    filled = merge(sweeps, fill_zero=True)
    assert_allclose(filled.matrix, whole.matrix * [[1, 1, 1], [1, 1, 0], [1, 0, 1]], atol=1e-13)
    assert "Not measured, and taken as zero: S23, S32" in filled.comments


def test_repeated_reflections_are_averaged():
    sweeps = {
        "1,2": [[0.1, 0.5], [0.5, 0.2]],
        "1,3": [[0.12, 0.5], [0.5, 0.3]],
        "2,3": [[0.2, 0.1], [0.1, 0.3]],
    }
    merged = merge({ports: constant(s) for ports, s in sweeps.items()})
    assert_allclose(merged.matrix[:, 0, 0], 0.11)


@pytest.mark.parametrize(
    ("actual", "hint"), [((3, 1), "fit the ports 3,1"), ((1, 4), "fit the ports 1,4")]
)
def test_a_sweep_of_other_ports_is_found(actual, hint):
    whole = random_network(seeded("wrong"), 4, z0=50)
    sweeps = {p: sweep(whole, actual if p == (1, 3) else p) for p in pairs(4)}
    with pytest.warns(TwoportWarning, match=f"reflections of sweep 1,3 {hint}"):
        merge(sweeps)


def test_a_bad_load_on_a_symmetric_device_is_not_taken_for_a_wrong_port():
    whole = constant([[0.02, 0.9, 0.05], [0.9, 0.02, 0.05], [0.05, 0.05, 0.02]])
    with pytest.warns(TwoportWarning, match="Check each file's ports, and give --idle"):
        merge({p: sweep(whole, p, {1: 5, 2: 5, 3: 5}) for p in pairs(3)})


def test_loads_that_were_not_named_are_told():
    whole = random_network(seeded("bad load"), 4, z0=50)
    with pytest.warns(TwoportWarning, match="give --idle"):
        merge({p: sweep(whole, p, {3: np.inf}) for p in pairs(4)})


@needs_shared
@pytest.mark.parametrize("name", ["Agilent_E5071B.s4p", "RS_ZNB8.s4p", "load_se.s4p"])
def test_measured_four_ports_come_back(name):
    whole, idle = read(SHARED / "corpus/measured" / name), {1: 30, 2: 0, 3: np.inf, 4: 20 + 20j}
    merged = merge({p: sweep(whole, p, idle) for p in pairs(4)}, idle=idle)
    assert_allclose(merged.matrix, whole.matrix, atol=1e-10)


@needs_shared
def test_a_measured_fet_from_one_path_bands_and_a_real_one_path_file():
    fet = read(SHARED / "corpus/measured/fet.s2p")
    turned = replace(fet, matrix=fet.matrix[:, ::-1, ::-1])
    sweeps = [("1,2", fet.take(slice(60))), ("1,2", fet.take(slice(50, None))), ("2,1", turned)]
    assert (merge([(ports, forward(each)) for ports, each in sweeps]).matrix == fet.matrix).all()
    with pytest.raises(TwoportError, match="no sweep gives S12, S22"):
        merge({"1,2": read(SHARED / "corpus/measured/cal_match_raw.s2p")})


def cable(frequency):
    return convert(line(np.array(frequency) * 1e9, 1e-10, 60), "s")


def test_bands_in_any_order_set_and_reference():
    high, low = cable([3, 4, 5]), convert(cable([1, 2, 3]), "z", z0=75)
    merged = merge_bands([high, low, cable([7, 8])])
    assert_close(merged.matrix, cable([1, 2, 3, 4, 5, 7, 8]).matrix)
    assert merged.frequency_hz.tolist() == [1e9, 2e9, 3e9, 4e9, 5e9, 7e9, 8e9]


@pytest.mark.parametrize(("keep", "value"), [(None, 0.2), ("first", 0.3), ("last", 0.1)])
def test_a_seam_that_does_not_fit(keep, value):
    bands = [constant([[0.3]], frequency=GRID + 2e9), constant([[0.1]])]
    with pytest.warns(TwoportWarning, match="differ by up to 0.2 in S.*calibrations"):
        merged = merge_bands(bands, duplicates=keep)
    assert_allclose(merged.matrix[:, 0, 0], [0.1, 0.1, value, 0.3, 0.3])


def test_varying_references_stay_with_their_points():
    whole = random_network(seeded("guide"), frequency=np.arange(1.0, 6) * 1e9)
    merged = merge_bands([whole.take(slice(3)), convert(whole.take(slice(2, 5)), z0=50)])
    assert_close(convert(merged, z0=whole.z0).matrix, whole.matrix)
    assert (merged.z0[:3] == whole.z0[:3]).all()


def test_what_cannot_be_bands():
    with pytest.raises(UsageError, match=r"same frequencies.*1,2=forward"):
        merge_bands([constant([[0.1]]), constant([[0.2]])])
    with pytest.raises(TwoportError, match="only one direction was measured in network 2"):
        merge_bands([cable([1, 2]), forward(cable([3, 4]))])
    with pytest.raises(TwoportError, match="same ports"):
        merge_bands([cable([5, 6]), constant([[0.1]])])


def test_noise_of_bands_never_bridges_a_gap():
    def noisy(ghz):
        return replace(cable([ghz, ghz + 1]), noise=Noise([ghz * 1e9], [ghz], [0], [20]))

    assert merge_bands([noisy(3), noisy(1), cable([8, 9])]).noise.nf_min_db.tolist() == [1, 3]
    with pytest.warns(TwoportWarning, match="noise data are dropped"):
        assert merge_bands([noisy(1), cable([3, 4]), noisy(5)]).noise is None


def test_ports_and_bands_at_once():
    sweeps = [(ports, forward(cable(ghz))) for ports in ("1,2", "2,1") for ghz in ([1, 2], [3, 4])]
    assert_close(merge(sweeps).matrix, cable([1, 2, 3, 4]).matrix)


def test_one_path_bands_keep_their_placeholders_without_a_warning():
    one_path = forward(random_network(seeded("one path"), 2, z0=50))
    assert_close(merge_bands([one_path, one_path]).matrix, one_path.matrix)
    backward = replace(one_path, matrix=one_path.matrix[:, ::-1, ::-1])
    with pytest.raises(TwoportError, match="would pass for data"):
        merge_bands([one_path.take(slice(2)), backward.take(slice(2, None))])


@pytest.mark.parametrize("option", ["reciprocal", "fill_zero"])
def test_an_option_with_nothing_to_fill_says_so(option):
    with pytest.warns(TwoportWarning, match="is not used"):
        merge({"1,2": random_network(seeded("whole"), 2, z0=50)}, **{option: True})


@pytest.mark.parametrize(("symbol", "ending"), [("Z", "open"), ("Y", "shorted")])
def test_traces_of_z_or_y_say_what_they_need_of_idle_ports(twoport, tmp_path, symbol, ending):
    (trace := tmp_path / "trace.csv").write_text(f"freq_hz,{symbol}21_re,{symbol}21_im\n1e9,2,1\n")
    assert f"idle ports were {ending}" in twoport(f"merge 1,2={trace} 1,3={trace}").err
    assert not twoport(f"merge 1,2={trace} 2,1={trace}").err
