"""Rules, plans, coefficients and fits, against closed forms."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import favest
from favest import Coefficients, Plan, Rule

ENGINES = ["native", "nfft", "direct"]
# The norm of a unit solid rotation, and that of the gradient of z.
NORM = np.sqrt(8 * np.pi / 3)


def field_of(rule, components=3):
    """A rotation about the axis, and twice the gradient of z."""
    if components == 2:
        return np.sin(rule.angles[:, 1:]) * [1, 2]
    points = rule.points
    return np.cross([0, 0, 1], points) + 2 * ([0, 0, 1] - points[:, 2:] * points)


def check(coefficients, factors=1, atol=1e-9):
    unit = np.zeros(coefficients.degree * (coefficients.degree + 2))
    unit[Coefficients.index(1, 0)] = NORM
    assert_allclose(coefficients.div_free, np.multiply.outer(factors, -unit), atol=atol)
    assert_allclose(coefficients.curl_free, np.multiply.outer(factors, 2 * unit), atol=atol)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("components", [2, 3])
@pytest.mark.parametrize("factors", [1.0, [[1.0, -2.0]], [1j, 2 + 1j]])
def test_vector_transforms(engine, components, factors):
    plan = Plan(Rule.gauss_legendre(6), 6, engine=engine)
    field = np.multiply.outer(factors, field_of(plan.rule, components))
    coefficients = plan.forward(field)
    assert plan.engine == engine and coefficients.curl_free.shape == (*np.shape(factors), 48)
    check(coefficients, factors)
    back = plan.adjoint(coefficients)
    assert back.dtype == field.dtype
    assert_allclose(back, field, atol=1e-9)
    other = np.multiply.outer(factors, field_of(plan.rule, 5 - components))
    assert_allclose(plan.adjoint(coefficients, 5 - components), other, atol=1e-9)


@pytest.mark.parametrize("engine", ENGINES)
def test_scalar_transforms(engine):
    plan = Plan("gl:4", 4, engine=engine)
    x, y, z = plan.rule.points.T
    fields, expected = np.stack([1 + z, x + 1j * y]), np.zeros((2, 25))
    expected[0, [0, 2]] = np.sqrt([4 * np.pi, 4 * np.pi / 3])
    expected[1, 3] = -NORM
    assert_allclose(plan.forward_scalar(fields), expected, atol=1e-9)
    assert_allclose(plan.adjoint_scalar(expected), fields, atol=1e-9)
    assert plan.adjoint_scalar(expected[0]).dtype == np.float64
    assert_allclose(plan.adjoint_scalar(expected, dtype=float), fields.real, atol=1e-9)


def test_analyze_is_exact_beyond_the_weights():
    rule = Rule.regular(9, 16)
    assert rule.resolved_degree == 7 and rule.exact_degree() < 7
    plan, z = Plan(rule, 7), rule.points[:, 2]
    legendre = np.polynomial.Legendre.basis(7)
    expected = np.zeros(64)
    expected[7 * 8] = np.sqrt(4 * np.pi / 15)
    assert_allclose(plan.analyze_scalar(legendre(z)), expected, atol=1e-13)
    gradient = legendre.deriv()(z)[:, None] * np.sin(rule.angles[:, 1:]) * [0, 1]
    assert_allclose(plan.analyze(gradient).curl_free, np.sqrt(56) * expected[1:], atol=1e-12)


def test_single_precision_stays_single():
    plan = Plan(Rule.gauss_legendre(6), 6)
    coefficients = plan.forward(np.asfortranarray(field_of(plan.rule), ">f4"))
    assert plan.engine == "native" and coefficients.div_free.dtype == np.complex64
    check(coefficients, atol=1e-5)
    assert plan.adjoint(coefficients).dtype == np.float32


def test_a_batch_of_several_steps():
    plan = Plan(Rule.gauss_legendre_grid(4, 50_000), 1)
    factors = np.arange(1, 24) / 23
    field = np.multiply.outer(factors, field_of(plan.rule, 2)).astype("f4")
    coefficients = plan.forward(field)
    check(coefficients, factors, 1e-5)
    assert np.abs(plan.adjoint(coefficients) - field).max() < 1e-5
    field[22, 5, 0] = np.nan
    with pytest.raises(ValueError, match="4400005 is not finite"):
        plan.forward(field)


GAUSS = Rule.gauss_legendre(4)
RULES = [
    GAUSS,
    Rule.regular_without_poles(10, 12),
    Rule.octahedral(4),
    Rule.reduced_gaussian([12, 16, 16, 12]),
    Rule.design(7),
    Rule.parse("design:5"),
    Rule(GAUSS.points, GAUSS.weights),
    Rule.from_angles(GAUSS.angles[::-1]).recognize(),
]


@pytest.mark.parametrize("rule", RULES, ids=repr)
def test_everything_pickles(rule):
    plan = pickle.loads(pickle.dumps(Plan(rule, 2, engine="direct", threads=1)))
    assert plan.rule == rule and plan.engine == "direct"
    assert_array_equal(plan.rule.points, rule.points)
    check(pickle.loads(pickle.dumps(plan.forward(field_of(rule)))))


def test_a_design_outlives_its_file(tmp_path):
    path = tmp_path / "octahedron.txt"
    np.savetxt(path, np.vstack([np.eye(3), -np.eye(3)]))
    pickled = pickle.dumps(Rule.read_design(path))
    path.unlink()
    assert_allclose(pickle.loads(pickled).weights, np.full(6, 4 * np.pi / 6))
    with pytest.raises(FileNotFoundError):
        Rule.read_design(path)


@pytest.mark.parametrize("engine", ENGINES)
def test_fit(engine):
    rule = Rule(Rule.healpix(3).points)
    field = np.multiply.outer([1, 1j], field_of(rule))
    field[1, 4] = np.nan
    found = pickle.loads(pickle.dumps(favest.fit(rule, field, 3, engine=engine)))
    assert found.converged.all() and not found.underdetermined.any()
    check(found.coefficients, [1, 1j])


def test_a_penalty_damps_and_too_few_points_warn():
    found = favest.fit(GAUSS, field_of(GAUSS), 2, weights=GAUSS.weights, smoothness=0.5)
    check(found.coefficients, 0.5)
    with pytest.warns(favest.FavestWarning, match="determine"):
        assert favest.fit(GAUSS, field_of(GAUSS), 12).underdetermined is True


def test_with_degree():
    coefficients = Plan(GAUSS, 3).forward(field_of(GAUSS))
    for degree in (1, 5):
        assert coefficients.with_degree(degree).degree == degree
        check(coefficients.with_degree(degree))


@pytest.mark.parametrize(
    "call, error, words",
    [
        (lambda: Rule.gauss_legendre(0), ValueError, "degree"),
        (lambda: Rule.parse("cube:3"), ValueError, "gl:L"),
        (lambda: Rule([[2, 0, 0]]), ValueError, "unit sphere"),
        (lambda: Rule([1, 0, 0]), ValueError, "shape"),
        (lambda: Plan(None, 3), TypeError, "Rule"),
        (lambda: Plan(GAUSS, 3, threads=5000), ValueError, "thread"),
        (lambda: Plan(GAUSS, 3).forward(np.ones((50, 4))), ValueError, "shape"),
        (lambda: Plan(GAUSS, 3).forward(np.ma.masked_all((50, 2))), ValueError, "not finite"),
        (lambda: Plan(Rule(GAUSS.points), 3).forward(np.ones((50, 2))), ValueError, "weights"),
        (lambda: Plan(GAUSS, 3).adjoint(Coefficients.zeros(2)), ValueError, "degree 2"),
        (lambda: Plan(GAUSS, 1).adjoint_scalar([0, np.nan, 0, 0]), ValueError, "not finite"),
        (lambda: Coefficients(np.ones(4), np.ones(4)), ValueError, "shape"),
    ],
)
def test_bad_input_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.filterwarnings("ignore::favest.FavestWarning")
def test_a_fit_chooses_its_smoothness_as_helmholtz_does():
    random = np.random.default_rng(3)
    lat, lon = np.degrees(np.arcsin(random.uniform(-0.6, 1, 150))), random.uniform(0, 360, 150)
    phi, lam = np.radians(lat), np.radians(lon)
    rule = favest.Rule(
        np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], -1)
    )
    wind = np.stack([np.cos(phi), 0 * phi], -1) + 0.1 * random.normal(size=(150, 2))
    expected = favest.spectrum(*wind.T, lat=lat, lon=lon, degree=8)["div_free"][0]
    for smoothness in None, "auto":
        found = favest.fit(rule, wind, 8, smoothness=smoothness)
        assert found.converged and found.iterations > 0 and 0.1 < found.residual < 0.2
        energy = (abs(found.coefficients.div_free[:3]) ** 2).sum() / 2
        assert abs(energy / expected - 1) < 1e-6 and abs(energy / (4 * np.pi / 3) - 1) < 0.1
