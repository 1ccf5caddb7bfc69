//! Computed designs.

use crate::common::*;
use favest::{Engine, Rule};

#[test]
fn designs_integrate_every_harmonic_by_direct_sums() {
    for t in (1..=17).chain([21, 36, 61]) {
        let rule = Rule::design(t).unwrap();
        let points: Vec<_> = rule.points().collect();
        let (first, second) = points.split_at(points.len() / 2);
        assert!(first.iter().zip(second).all(|(a, b)| a.map(|x| -x) == *b), "t = {t}");
        if t >= 15 && t % 2 == 1 || t >= 36 {
            assert!(rule.len() * 20 <= 11 * t * t, "t = {t}: {} points", rule.len());
        }
        let integrals =
            plan(&rule, t, Engine::Direct).forward_scalar(&vec![1.0; rule.len()]).unwrap();
        let worst = integrals.to_vec()[1..].iter().map(|c| c.norm()).fold(0.0, f64::max);
        assert!(worst < 1e-12, "t = {t}: {worst:e}");
    }
}

#[test]
fn a_design_is_the_same_each_time() {
    let [first, second] = [(); 2].map(|()| Rule::design(43).unwrap());
    assert!(first.points().eq(second.points()));
}
