import numpy as np
import pytest

from twoport_cli import Network, convert
from twoport_cli.core.engine import basis, stacking
from twoport_cli.core.sets import SETS


def units(ports):
    """Sweeps of many lengths, at two references, with one point that has no Z and a tiny one."""
    generator = np.random.default_rng(ports)
    for number, points in enumerate([201, 1, 7, 2, 1601, 1, 33, 1000, 3, 4001]):
        s = generator.normal(size=(points, ports, ports, 2)).view(complex)[..., 0] / 3
        if number == 2:
            s[3], s[4] = np.eye(ports), 1e-90 * s[4]
        yield Network(np.arange(points), s, 75 - 5j if number % 4 == 3 else 50)


@pytest.mark.filterwarnings("ignore::twoport_cli.TwoportWarning")
@pytest.mark.parametrize(
    ("ports", "to"),
    [(n, to) for n in (1, 2, 3, 4, 6) for to in SETS if n % 2 == 0 or not SETS[to].is_sided],
)
def test_a_network_gets_the_same_bits_in_a_stack_as_alone(ports, to):
    def converted(network):
        sides = "halves" if SETS[to].is_sided else None
        return convert(network, to, sides=sides, z0=40, singular="nan").matrix.tobytes()

    networks = list(units(ports))
    alone = [converted(network) for network in networks]
    with stacking.stacking():
        for network in networks:
            stacking.wait(network)
        assert [converted(network) for network in networks] == alone


def test_alike_networks_share_one_call_and_another_target_gets_its_own(monkeypatch):
    sizes, divide = [], basis.divide

    def counted(upper, *others):
        sizes.append(len(upper.value))
        return divide(upper, *others)

    monkeypatch.setattr(basis, "divide", counted)
    loads = [Network([1, 2], np.full((2, 1, 1), s)) for s in (0, 1 / 3, -1 / 3)]
    with stacking.stacking():
        for load in loads:
            stacking.wait(load)
        values = [convert(load, to).matrix[0, 0, 0] for load, to in zip(loads, "zyz", strict=True)]
    assert values == pytest.approx([50, 1 / 100, 25])
    assert sizes == [6, 2]
