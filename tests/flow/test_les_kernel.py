"""The lattice Boltzmann kernels, on every SIMD level and the emulated GPU."""

import les_oracle
import numpy as np
import pytest

from windray.devices.cpu.modules import built_levels
from windray.devices.cuda.runtime import NoGpuError, Runtime, count_gpus
from windray.devices.les import PATCH, CpuLattice, GpuLattice
from windray.devices.selfcheck import SelfCheckError
from windray.flow.les import selfcheck
from windray.flow.les.fluid import still_box


@pytest.fixture(params=[*built_levels("les"), "emulated", "cuda"])
def lattice_of(request, monkeypatch):
    if request.param in built_levels("les"):
        monkeypatch.setenv("WINDRAY_SIMD", request.param)
        return CpuLattice
    if request.param == "emulated":
        request.getfixturevalue("emulated_gpu")
    try:
        count_gpus()
    except NoGpuError as error:
        pytest.skip(f"needs a real GPU, but {error}")
    return lambda values: GpuLattice(values, Runtime(0))


def populations(lattice):
    shape = lattice.nz, lattice.ny, lattice.nx + PATCH
    own = [lattice.read_population(i)[: np.prod(shape)].reshape(shape) for i in range(27)]
    return np.array(own, float)[..., : lattice.nx] + les_oracle.WEIGHTS[:, None, None, None]


def disturb(lattice):
    rng = np.random.default_rng(0)
    means = les_oracle.WEIGHTS * 3 * (les_oracle.VELOCITIES @ [0.06, -0.03, 0.01])
    for i, weight in enumerate(les_oracle.WEIGHTS):
        values = rng.normal(means[i], 0.03 * weight, lattice.read_population(i).shape)
        lattice.write_population(i, values.astype(np.float32))
    return populations(lattice)


def all_rows(lattice):
    return np.arange(lattice.ny * lattice.nz)


@pytest.mark.parametrize("smagorinsky", [0, 0.15])
def test_steps_match_cumulants_taken_from_their_definition(lattice_of, smagorinsky):
    values = still_box(32, 5, 4, 0.001) | {"galilean": 0}
    values["smagorinsky"][:] = 18 * np.sqrt(2) * smagorinsky**2
    f, (omega, *keeps) = disturb(lattice := lattice_of(values)), values["rates"][:, 0]
    lattice.advance(2)
    for _ in range(4):
        f = les_oracle.stream(les_oracle.collide(f, omega, keeps, values["limiter"], smagorinsky))
    assert populations(lattice) == pytest.approx(f, abs=1e-6)


def test_mass_is_conserved_and_momentum_grows_by_the_force(lattice_of):
    forces = np.zeros((3, PATCH), np.float32)
    forces[:2] = [[2e-3], [-1e-3]]
    values = still_box(32, 5, 4, 1e-5) | {"forces": forces, "velocities": forces, "slots": PATCH}
    values["patches"][2, 3, 1] = 0
    before = disturb(lattice := lattice_of(values))
    lattice.advance(10)
    change = (populations(lattice) - before).sum(axis=(1, 2, 3))
    assert change.sum() == pytest.approx(0, abs=2e-5)
    assert change @ les_oracle.VELOCITIES[:, :2] == pytest.approx(20 * forces.sum(1)[:2], rel=2e-4)


@pytest.mark.parametrize("drift", [0.0, 0.15])
def test_a_vortex_decays_at_the_right_viscosity_even_in_a_wind(drift):
    size, viscosity = 32, 0.002
    lattice = CpuLattice(still_box(size, size, 2, viscosity), threads=2)
    y, x = 2 * np.pi * np.indices((size, size)) / size
    u, v = 0.002 * np.array([np.sin(x) * np.cos(y), -np.cos(x) * np.sin(y)])
    lattice.fill(all_rows(lattice), np.tile(np.stack([0 * u, u + drift, v, 0 * u], 1), (2, 1, 1)))
    energies = []
    for pairs in (1000, 1000):
        lattice.advance(pairs)
        energies.append(lattice.sample(all_rows(lattice))[:, 1:].var(axis=(0, 2)).sum())
    found = np.log(energies[0] / energies[1]) / (4 * (2 * np.pi / size) ** 2 * 2000)
    assert found == pytest.approx(viscosity, rel=0.01)


def test_threads_change_nothing():
    lattices = [CpuLattice(still_box(64, 40, 24, 1e-4), threads) for threads in (1, 3)]
    for lattice in lattices:
        disturb(lattice)
        lattice.advance(3)
    assert np.array_equal(*map(populations, lattices))


def test_the_emulated_gpu_agrees_with_the_cpu_on_a_farm(emulated_gpu):
    assert selfcheck.check(Runtime(0)) is None


def test_the_self_check_notices_a_gpu_that_computes_wrongly(emulated_gpu, monkeypatch):
    monkeypatch.setenv("EMULATOR_FAULT", "0:wrong")
    with pytest.raises(SelfCheckError, match="from the CPU's"):
        selfcheck.check(Runtime(0))
