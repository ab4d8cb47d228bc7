import numpy as np
import pytest
from scipy import integrate, stats

import breakstat as bs
from breakstat._core import ArgmaxLimit
from support import assert_rate, ignore_drift, resamples
from twins import cusum as twin
from twins import noise

pytestmark = ignore_drift


def covers(result, location):
    return (result.interval[:, 0] <= location) & (location <= result.interval[:, 1])


@pytest.fixture
def x(rng):
    return (noise.ar1(0.3, 300, 1, rng) + noise.step(300, 90, 1.2))[:, 0]


def test_location_matches_strucchange(reference, instruction_set):
    change = bs.locate_change(reference["x"], n_resamples=9)
    assert change.location == reference["least_squares_location"]


@pytest.mark.parametrize("gamma", [0, 0.2, 0.5])
def test_estimates_equal_the_twin(gamma, instruction_set, rng):
    for n in [*range(3, 40), 211]:
        x = 5 + 3 * rng.normal(size=n)
        change = bs.locate_change(x, gamma=gamma, n_resamples=5)
        m = twin.split(x, gamma)
        assert change.location == m
        assert (change.mean_before, change.mean_after) == pytest.approx(
            (x[:m].mean(), x[m:].mean())
        )
        assert change.jump == pytest.approx(x[m:].mean() - x[:m].mean())


@pytest.mark.parametrize("gamma", [0, 0.5])
@pytest.mark.parametrize(
    "method",
    [
        bs.BlockBootstrap(7),
        bs.BlockBootstrap(7, circular=False),
        bs.BlockBootstrap(7, overlapping=False),
        bs.Bootstrap(),
        bs.Sieve(2),
        bs.Sieve(2, wild=False),
    ],
    ids=repr,
)
def test_basic_interval_follows_the_paper(method, gamma, x, instruction_set):
    m = twin.split(x, gamma)
    residuals = twin.residuals(x, [m])
    drawn = bs.Sieve(2, wild=False) if method.name == "sieve" else method
    rows = resamples(residuals, drawn, 400, 1) + (x - residuals)
    locations = np.array([twin.split(row, gamma) for row in rows])
    lower = max(u for u in range(301) if np.mean(locations < u) <= 0.05)
    upper = min(u for u in range(301) if np.mean(locations > u) <= 0.05)
    options = {"interval": "basic", "confidence_level": 0.9, "n_resamples": 400, "rng": 1}
    change = bs.locate_change(x, gamma=gamma, method=method, **options)
    assert change.interval == (2 * m - upper, 2 * m - lower)


def test_profile_interval_equals_the_twin(x, instruction_set):
    def fits(y):
        return len(y) * twin.path(y, len(y), 0.5) ** 2

    def variance(y):
        return twin.autoregressive_variance(y, 2, [twin.split(y, 0.5)])

    m = twin.split(x, 0.5)
    residuals = twin.residuals(x, [m])
    step = x - x.mean() - residuals
    chance = min(7 * variance(x) / fits(x).max(), 1)
    method = bs.Sieve(2, wild=False)
    rows = resamples(residuals + np.sqrt(chance) * step, method, 199, 1)
    gaps = [
        abs(fits(y)[:m].max() - fits(y)[m - 1 :].max()) / variance(y)
        for y in rows + np.sqrt(1 - chance) * step
    ]
    inside = 1 + np.flatnonzero(fits(x).max() - fits(x) <= np.sort(gaps)[-10] * variance(x))
    change = bs.locate_change(x, method=method, n_resamples=199, rng=1)
    np.testing.assert_allclose(change._basis["sample"], np.sort(gaps), atol=1e-8)
    assert change.interval == (inside[0], inside[-1])


def test_default_interval_widens_where_the_noise_is_loud(rng):
    data = rng.normal(size=(400, 50)) * np.where(np.arange(400) < 300, 1, 4)[:, None]
    data += noise.step(400, 350, 6)
    default, even = (
        np.diff(bs.batch(bs.locate_change, data, method=m, n_resamples=99, rng=1).interval).mean()
        for m in (bs.Sieve(), bs.Sieve(wild=False))
    )
    assert default > 2 * even


def test_quantiles_of_the_symmetric_limit():
    limit = ArgmaxLimit(0.5, 0.5)
    points = [limit.upper_point(tail) for tail in (0.05, 0.025, 0.005)]
    assert points == pytest.approx([7.687, 11.033, 19.767], abs=1e-3)


@pytest.mark.parametrize(("a", "b"), [(0.5, 0.5), (0.2, 0.8), (0.95, 0.05)])
def test_limit_is_the_integral_of_its_density_far_into_the_tail(a, b):
    def density(x):
        far = np.exp(2 * a * (a + b) * x + stats.norm.logcdf(-(b + 2 * a) * np.sqrt(x)))
        return 2 * b * (b + 2 * a) * far - 2 * b**2 * stats.norm.cdf(-b * np.sqrt(x))

    points = np.array([0, 0.1, 3, 30, 300]) / b**2
    expected = [integrate.quad(density, x, x + 80 / b**2, epsabs=0, epsrel=1e-7)[0] for x in points]
    np.testing.assert_allclose(list(map(ArgmaxLimit(a, b).tail, points)), expected, 1e-6)
    assert expected[0] == pytest.approx(a / (a + b))


def test_asymmetric_limit_matches_a_simulation(rng):
    left, right, step = 0.3, 0.7, 0.04
    sides = [
        np.cumsum(rng.normal(-slope * step, np.sqrt(step), (3000, int(14 / slope**2 / step))), 1)
        for slope in (left, right)
    ]
    on_right = sides[1].max(1) > sides[0].max(1)
    u = step * np.where(on_right, 1 + sides[1].argmax(1), -1 - sides[0].argmax(1))
    for tail in (0.025, 0.1, 0.2):
        assert_rate(u > ArgmaxLimit(left, right).upper_point(tail), tail)
        assert_rate(-u > ArgmaxLimit(right, left).upper_point(tail), tail)


@pytest.mark.parametrize("gamma", [0, 0.5])
def test_asymptotic_interval_uses_the_papers_estimator_and_limit(gamma, x):
    change = bs.locate_change(x, gamma=gamma, method="asymptotic")
    m, share = change.location, change.location / 300
    scale = twin.window_variance(x, "bartlett", 30, [m]) / change.jump**2
    left = (1 - share) * (1 - gamma) + share * gamma
    upper = ArgmaxLimit(left, 1 - left).upper_point(0.025)
    lower = -ArgmaxLimit(1 - left, left).upper_point(0.025)
    assert change.interval == (round(m - scale * upper), round(m - scale * lower))


@pytest.mark.parametrize(
    ("n", "m", "rho", "jump"),
    [
        (80, 40, 0.1, 0.5),
        (80, 20, 0.3, 1),
        (80, 40, 0.3, 2),
        (200, 60, 0.5, 1.5),
        (200, 100, 0.8, 3),
    ],
)
def test_default_covers_under_autoregressive_noise(n, m, rho, jump, rng):
    data = noise.ar1(rho, n, 2000, rng) + noise.step(n, m, jump)
    covered = covers(bs.batch(bs.locate_change, data, n_resamples=199, rng=rng), m)
    assert_rate(covered, 0.95, 0.96)


@pytest.mark.parametrize("model", noise.PANEL)
def test_default_covers_on_the_noise_panel(model, rng):
    jump = 10 * noise.long_run_deviation(model) / np.sqrt(200)
    data = noise.panel_noise(model, 200, 1500, rng) + noise.step(200, 100, jump)
    covered = covers(bs.batch(bs.locate_change, data, n_resamples=99, rng=rng), 100)
    # In very persistent noise the jump itself shows, and the interval often is one location.
    assert_rate(covered, 0.95, 0.99 if model == "ar0.9" else 0.97)


@pytest.mark.parametrize("method", ["sieve", "block", "asymptotic"])
class TestEachKindOfInterval:
    def test_other_levels_need_no_new_resamples(self, method, x):
        change = bs.locate_change(x, method=method, rng=1)
        for level in (0.5, 0.95, 0.999):
            again = bs.locate_change(x, method=method, confidence_level=level, rng=1)
            assert change.confidence_interval(level) == again.interval

    def test_reversal_mirrors_the_interval(self, method, x):
        forward = bs.locate_change(x, method=method, rng=1)
        backward = bs.locate_change(x[::-1], method=method, rng=2)
        assert backward.location == 300 - forward.location
        np.testing.assert_allclose(
            300 - np.array(backward.interval[::-1]), forward.interval, atol=2
        )

    @pytest.mark.parametrize("m", [1, 2, 37, 99])
    def test_a_noise_free_step_gives_one_point(self, method, m):
        assert bs.locate_change(0.3 * (np.arange(100) >= m), method=method).interval == (m, m)

    def test_a_change_next_to_an_end_stays_inside(self, method, rng):
        data = rng.normal(size=(50, 200)) + np.hstack(
            [noise.step(50, m, np.full(100, 2)) for m in (2, 48)]
        )
        ends = bs.batch(bs.locate_change, data, method=method, n_resamples=99, rng=1).interval
        assert (ends.min(), ends.max()) == (1, 49)

    def test_constant_data_rule_nothing_out(self, method):
        assert bs.locate_change(np.ones(50), method=method).interval == (1, 49)


def test_without_a_change_the_interval_is_wide_and_the_report_says_why():
    change = bs.locate_change(bs.datasets.nile()[28:], rng=1)
    assert change.interval == (1, 71)
    assert "no clear evidence of a change" in str(change)


def test_interval_is_given_in_years_and_shaded():
    change = bs.locate_change(bs.datasets.nile(), rng=1)
    assert change.interval_labels == (1870 + change.interval[0], 1870 + change.interval[1])
    assert "Caution" not in str(change)
    (shade,) = change.plot().patches
    corners = shade.get_patch_transform().transform(shade.get_path().vertices)
    assert corners[:, 0].min() == change.interval_labels[0]


def test_too_few_resamples_for_the_level_rule_nothing_out(x):
    assert bs.locate_change(x, n_resamples=18, rng=1).interval == (1, 299)
