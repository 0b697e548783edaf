import pytest

from lakevic.domains import ANY, NON_NEGATIVE, POSITIVE, SHARE, require

NAMES = dict.fromkeys(["alpha", "beta", "lamda", "tau1", "r1", "K"], ANY)


def test_every_fault_is_named():
    domain = {"r": POSITIVE, "E": NON_NEGATIVE, "eta": SHARE, "q": ANY, "c": ANY}
    with pytest.raises(
        ValueError, match=r"r must be positive, not 0; eta .* not 1.5; q .* not nan; c .* cheap"
    ):
        require({"r": 0, "E": 0, "eta": 1.5, "q": float("nan"), "c": "cheap"}, domain)
    with pytest.raises(ValueError, match=r"needs a value for E, eta, q, c$"):
        require({"r": 1}, domain)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *((typed, "alpha") for typed in ("Alpha", "α", "alpah", "alpa", "alphaa", "alpho")),
        *(("lambda", "lamda"), ("λ", "lamda"), ("tau_1", "tau1"), ("τ₁", "tau1"), ("R1", "r1"), ("k", "K")),
    ],
)
def test_a_near_name_gives_a_warning_at_the_callers_line(typed, meant):
    with pytest.warns(UserWarning, match=f"{typed!r} is ignored: did you mean {meant!r}") as caught:
        require(dict.fromkeys([*NAMES, typed], 1), NAMES)
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
def test_other_names_pass_in_silence():
    others = ["eta", "theta", "delta", "tau2", "a1", "r2", "lambda1", "x0", "L"]
    assert require(dict.fromkeys([*NAMES, *others], 1), NAMES) == dict.fromkeys(NAMES, 1.0)
