use std::f64::consts::PI;

use grp4_case::{Case, Overrides, evaluate};
use grp4_solver::{Region, Regularity};
use proptest::prelude::*;

use crate::support::{
    accepted, assert_close, assert_refused, initial_values, load, seeded, settings,
};

#[test]
fn they_read_as_mathematics_does() {
    let cases = [
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2**-1*3", 1.5),
        ("1/2", 0.5),
        ("8/2/2 - 1 - 1", 0.0),
        ("1 + 2*-3", -5.0),
        ("log(exp(2))", 2.0),
        ("1.0D-3 + .5 + 1.", 1.501),
        ("SIN(Pi/2)", 1.0),
        ("3 > 2 > 1", 1.0),
        ("0 < 5 < 2", 0.0),
        ("not 1 > 2 and 2 >= 2", 1.0),
        ("1 or 1 and 0", 1.0),
        ("if(1 != 1, sqrt(-1), 7)", 7.0),
        ("mod(-1, 3)", 2.0),
        ("max(1, 5, 3) + hypot(2, 3, 6) + hypot(3, 4)", 17.0),
        ("arctan2(1, 0)", PI / 2.0),
        ("2 × π − 1", 2.0 * PI - 1.0),
    ];
    for (text, expected) in cases {
        assert!((accepted(evaluate(text)) - expected).abs() < 1e-15, "{text}");
    }
}

#[test]
fn mistakes_are_pointed_at() {
    let cases = [
        ("2x", 2, "a product needs its `*`"),
        ("1 + (2", 7, "`)` should follow"),
        ("1 + sine(1)", 5, "did you mean `sin`?"),
        ("2*pj", 3, "did you mean `pi`?"),
        ("if(1, 2)", 1, "takes 3 arguments, not 2"),
        ("1 = 1", 3, "compare with `==`"),
        ("0,5", 2, "decimals take a point"),
        ("", 1, "ends where"),
        ("0/0", 1, "NaN"),
        ("x", 1, "must be a constant"),
    ];
    for (text, column, phrase) in cases {
        let error = evaluate(text).unwrap_err();
        assert!(error.to_string().contains(phrase), "{error}");
        assert_eq!(error.location().unwrap().column(), column, "{error}");
    }
}

#[test]
fn nesting_is_limited_but_length_is_not() {
    let nested = |depth| format!("{}1{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(accepted(evaluate(&nested(200))), 1.0);
    for text in [nested(201), "-".repeat(100_000) + "1", "2^".repeat(100_000) + "1"] {
        assert!(evaluate(&text).unwrap_err().message().contains("limit of 200"));
    }
    assert_eq!(accepted(evaluate(&("1+".repeat(50_000) + "0"))), 50_000.0);
}

fn chain(links: usize, link: impl Fn(usize) -> String) -> Result<Case, grp4_case::CaseError> {
    let definitions: String =
        (1..=links).rev().map(|n| format!("a{n} = '{}'\n", link(n - 1))).collect();
    let text = format!("{}[define]\n{definitions}a0 = 1", grp4_case::builtin("advection")?.text());
    Case::parse("chain", &text, &Overrides::new().end(&format!("a{links}")))
}

#[test]
fn definitions_may_be_many_but_cannot_expand_without_bound() {
    assert_eq!(accepted(chain(10_000, |n| format!("a{n} + 1"))).end(), 10_001.0);
    assert_refused(chain(60, |n| format!("a{n} + a{n}")), &["10 million terms"]);
}

#[test]
fn exact_spelling_tells_names_apart() {
    let case = load(
        "advection",
        &["define.T=3", "define.Wide=2", "initial.u=T + t + WIDE", "domain.cells=1"],
    );
    assert_eq!(initial_values(&case, "u"), [5.0]);
}

#[test]
fn cell_averages_are_accurate() {
    let averages = |u: &str| {
        initial_values(&load("advection", &[&format!("initial.u={u}"), "domain.cells=4"]), "u")
    };
    assert_eq!(averages("if(x < 1, 3, 7)"), [3.0, 3.0, 7.0, 7.0]);
    assert_close(&averages("x < 0.6"), &[1.0, 0.2, 0.0, 0.0], 1e-3);
    assert_close(&averages("1/(1 + exp((x - 0.75)/1e-4))"), &[1.0, 0.5, 0.0, 0.0], 1e-3);
    assert_close(&averages("min(x, abs(x))"), &[0.25, 0.75, 1.25, 1.75], 1e-14);
    let quintic = [0.0, 0.5, 1.0, 1.5].map(|x: f64| ((x + 0.5).powi(6) - x.powi(6)) / 3.0);
    assert_close(&averages("x^5"), &quintic, 1e-13);
}

/// A random expression in x.
fn expression() -> impl Strategy<Value = String> {
    let leaf = prop::sample::select(&["x", "x", "x", "0", "1", "2", "3", "0.5", "(-1)"][..]);
    leaf.prop_map(str::to_owned).prop_recursive(4, 16, 3, |inner| {
        let forms = [
            "(A + B)",
            "(A - B)",
            "(A*B)",
            "(A/B)",
            "(A^B)",
            "(-A)",
            "(A < B)",
            "(A >= B)",
            "(A == B)",
            "(A and B)",
            "(A or B)",
            "(not A)",
            "if(A > 0.3, B, C)",
            "if(A, B, C)",
            "min(A, B)",
            "max(A, B)",
            "mod(A, B)",
            "atan2(A, B)",
            "hypot(A, B)",
            "abs(A)",
            "sign(A)",
            "floor(A)",
            "sqrt(A)",
            "log(A)",
            "sin(A)",
            "cos(A)",
            "tan(A)",
            "acos(A)",
            "cosh(A)",
            "exp(A)",
        ];
        (prop::sample::select(forms.to_vec()), [inner.clone(), inner.clone(), inner])
            .prop_map(|(form, [a, b, c])| form.replace('A', &a).replace('B', &b).replace('C', &c))
    })
}

/// The expression as a profile. The `if` keeps it from being checked at the end time.
fn profile(text: &str) -> std::sync::Arc<dyn grp4_solver::Profile> {
    let exact = format!("exact.u=if(t > 0, 0, {text})");
    accepted(Case::load("advection", &settings(&[&exact, "domain.cells=1", "domain.x=[0, 1e-9]"])))
        .exact()
        .unwrap()
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn no_text_panics(text in "[-+*/^()<>=!,. 0-9exdπ]{0,24}|(if|min|sin|not|and|[(),1x ]){0,12}|\\PC{0,12}") {
        match evaluate(&text) {
            Ok(value) => prop_assert!(value.is_finite()),
            Err(error) => prop_assert!(error.to_string().contains('^')),
        }
    }

    #[test]
    fn batches_agree_with_folded_constants(text in expression(), x in -3.0..3.0f64) {
        let mut values = [0.0; 70];
        profile(&text).sample(&[[x, 0.0, 0.0]; 70], 0.0, &mut values);
        let constant = text.replace("exp", "EXP").replace("max", "MAX").replace('x', &format!("({x:e})"));
        match evaluate(&constant) {
            Ok(value) => prop_assert!((values[69] - value).abs() <= 1e-9 * value.abs()),
            Err(_) => prop_assert!(!values[69].is_finite()),
        }
    }

    #[test]
    fn what_is_called_constant_is(text in expression(), level in -2.0..2.0, low in -3.0..3.0, width in 0.0..2.0) {
        // A comparison is constant only if the interval of its operand is right.
        let profile = profile(&format!("{text} < {level}"));
        let points: [[f64; 3]; 33] = std::array::from_fn(|i| [low + width * (i as f64 / 32.0), 0.0, 0.0]);
        let mut values = [0.0; 33];
        profile.sample(&points, 0.0, &mut values);
        if profile.regularity(&Region::new(points[0], points[32], [0.0; 2])) != Regularity::Rough {
            prop_assert!(values.iter().all(|&value| value == values[0]));
        }
    }
}

#[test]
fn only_jumps_and_kinks_are_rough() {
    use Regularity::{Constant, Rough, Smooth};
    let cases = [
        ("exp(-x*x) + sin(9*x)/(2 + x^3)", Smooth),
        ("if(x < 2, 1, sqrt(-x))", Constant),
        ("if(x < 2, x, 0)", Smooth),
        ("0.3 < sqrt(-2 - x)", Constant),
        ("mod(x + 2, 10)", Smooth),
        ("mod(x, 10)", Rough),
        ("1/(1 + exp(1000*(x + 2)))", Constant),
        ("abs(x)", Rough),
        ("max(x, 0.5)", Rough),
        ("exp(x > 0)", Rough),
    ];
    for (text, expected) in cases {
        assert_eq!(
            profile(text).regularity(&Region::new([-1.0; 3], [1.0; 3], [0.0; 2])),
            expected,
            "{text}"
        );
    }
}
