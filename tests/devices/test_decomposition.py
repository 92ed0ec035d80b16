from hypothesis import given
from hypothesis import strategies as st

from windray.devices.cuda.decomposition import repeat
from windray.devices.cuda.device import Gpu
from windray.devices.farm import Rows
from windray.devices.quota import Quota


@given(st.integers(1, 300), st.integers(1, 40), st.integers(0, 40), st.integers(1, 30), st.data())
def test_repeated_strips_are_never_empty_and_include_the_original(rows, height, gap, most, data):
    bounds, begin = Rows(7, 7 + rows), data.draw(st.integers(8 - height, 6 + rows))
    strips = repeat(Rows(begin, begin + height), gap, bounds, most)
    begins = [strips.first + i * (height + gap) for i in range(strips.number)]
    fitting = [b for b in range(-40, bounds.end) if (b - begin) % (height + gap) == 0]
    fitting = [b for b in fitting if b + height > bounds.begin]
    assert begin in begins
    assert set(begins) <= set(fitting)
    assert len(begins) == min(most, len(fitting))


def test_memory_limits_the_teams():
    assert Quota(teams=100, bytes=1000).teams_of(5) == 100
    assert Quota(teams=100, bytes=1000).teams_of(50) == 20


def test_searches_are_sized_from_multiprocessors_and_memory(emulated_gpu, monkeypatch, settings):
    monkeypatch.setenv("EMULATOR_SMS", "132")
    gpu = Gpu(settings.gpu)
    assert gpu.threads > 1
    assert 0.95 * 132 * 12 < gpu.threads * gpu.quota.teams <= 132 * 12
    assert gpu.threads * gpu.quota.bytes <= gpu.runtime.free_bytes / 2
