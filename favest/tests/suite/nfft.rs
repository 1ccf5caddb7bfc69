//! NFFT3's traps: its one table, its shared scratch space and its thread count.
//!
//! The tests of this suite run side by side, so each also meets the others' tables.

use crate::common::*;
use fastrand::Rng;
use favest::{Coefficients, Complex64, Engine, Error, Plan, Rule, nfft};
use std::sync::mpsc;

/// A plan, and what the native engine says that it should give.
struct Checked {
    plan: Plan,
    c: Coefficients,
    field: Vec<[f64; 3]>,
    forward: Coefficients,
}

impl Checked {
    fn new(degree: usize, engine: Engine, threads: usize, options: nfft::Options) -> Self {
        let mut rng = Rng::with_seed(degree as u64);
        let (rule, c) = (awkward_rule(&mut rng, 100), real_coefficients(&mut rng, degree));
        let mut native = plan(&rule, degree, Engine::Native);
        let field = native.adjoint(&c).unwrap();
        let plan =
            Plan::builder(&rule, degree).engine(engine).threads(threads).nfft(options).build();
        Checked { plan: plan.unwrap(), forward: native.forward(&field).unwrap(), c, field }
    }

    fn usual(degree: usize) -> Self {
        Self::new(degree, Engine::Nfft, 0, nfft::Options::default())
    }

    #[track_caller]
    fn check(&mut self, tolerance: f64) {
        let context = format!("{:?}", self.plan);
        assert_close(&self.plan.adjoint(&self.c).unwrap(), &self.field, tolerance, &context);
        let forward = self.plan.forward(&self.field).unwrap();
        assert_close(&flat(&forward), &flat(&self.forward), tolerance, &context);
    }
}

fn options(change: impl FnOnce(&mut nfft::Options)) -> nfft::Options {
    let mut options = nfft::Options::default();
    change(&mut options);
    options
}

#[test]
fn a_larger_plan_grows_the_table_under_a_live_smaller_one() {
    let mut small = Checked::usual(6);
    small.check(1e-10);
    Checked::usual(70).check(1e-10);
    small.check(1e-10);
}

#[test]
fn plans_outlive_a_freed_table() {
    let mut plans = [2, 4, 20].map(Checked::usual);
    for plan in &mut plans {
        nfft::free_table();
        nfft::free_table();
        plan.check(1e-10);
    }
}

#[test]
fn plans_with_and_without_the_fast_table_take_turns() {
    let with = |degree, fast| {
        Checked::new(degree, Engine::Nfft, 2, options(|o| o.fast_table = Some(fast)))
    };
    let mut plans = [with(100, false), with(20, true), with(10, false), Checked::usual(260)];
    for _ in 0..2 {
        plans.iter_mut().for_each(|plan| plan.check(1e-10));
    }
}

#[test]
fn the_cutoff_and_the_threshold_reach_nfft3() {
    Checked::new(30, Engine::Nfft, 0, options(|o| (o.cutoff, o.threshold) = (9, 2.0))).check(1e-12);
    let mut coarse = Checked::new(30, Engine::Nfft, 0, options(|o| o.cutoff = 2));
    coarse.check(1e-2);
    let found: Vec<[f64; 3]> = coarse.plan.adjoint(&coarse.c).unwrap();
    assert!(favest::paper::relative_error(&coarse.field, &found).unwrap() > 1e-6);
    // A window wider than the grid makes NFFT3 sum directly.
    Checked::new(4, Engine::Nfft, 0, options(|o| o.cutoff = 16)).check(1e-12);
}

#[test]
fn threads_make_use_pass_on_and_drop_plans_of_mixed_degrees_and_engines() {
    let (sender, receiver) = mpsc::channel::<Checked>();
    std::thread::scope(|scope| {
        for seed in 0..4 {
            let sender = sender.clone();
            scope.spawn(move || {
                let mut rng = Rng::with_seed(seed);
                for _ in 0..12 {
                    let engine = [Engine::Nfft, Engine::Nfft, Engine::Native][rng.usize(..3)];
                    let options = options(|o| o.fast_table = Some(rng.bool()));
                    let mut plan = Checked::new(rng.usize(1..50), engine, rng.usize(..4), options);
                    plan.check(1e-10);
                    if rng.usize(..6) == 0 {
                        nfft::free_table();
                    }
                    sender.send(plan).unwrap();
                }
            });
        }
        drop(sender);
        assert_eq!(receiver.iter().map(|mut plan| plan.check(1e-10)).count(), 48);
    });
}

/// Both directions, for one type of sample, against direct sums.
fn agree<S: favest::Sample>(plans: &mut [Plan; 2], c: &Coefficients, rng: &mut Rng) {
    let context = format!("{:?}, {}", plans[0], std::any::type_name::<S>());
    let [found, expected] = plans.each_mut().map(|plan| plan.adjoint::<S>(c).unwrap());
    assert_close(&found, &expected, 1e-10, &context);
    let field: Vec<S> = random(rng, expected.len());
    let [found, expected] = plans.each_mut().map(|plan| flat(&plan.forward(&field).unwrap()));
    assert_close(&found, &expected, 1e-10, &context);
}

#[test]
fn the_papers_sequence_gives_the_direct_sums() {
    let rng = &mut Rng::with_seed(9);
    for degree in (1..=9).chain([16, 33]) {
        let rule = awkward_rule(rng, 40);
        let paper = Plan::builder(&rule, degree).nfft(options(|o| o.paper_sequence = true));
        let plans = &mut [paper.build().unwrap(), plan(&rule, degree, Engine::Direct)];
        for c in [real_coefficients(rng, degree), complex_coefficients(rng, degree)] {
            agree::<[f64; 2]>(plans, &c, rng);
            agree::<[f64; 3]>(plans, &c, rng);
            agree::<[Complex64; 2]>(plans, &c, rng);
            agree::<[Complex64; 3]>(plans, &c, rng);
        }
        let field: Vec<Complex64> = random(rng, rule.len());
        let [found, expected] = plans.each_mut().map(|plan| {
            let c = plan.forward_scalar(&field).unwrap();
            plan.adjoint_scalar::<Complex64>(&c).unwrap()
        });
        assert_close(&found, &expected, 1e-10, "a scalar field");
    }
}

#[test]
fn the_papers_sequence_works_where_its_degrees_straddle_the_fast_tables_limit() {
    Checked::new(256, Engine::Nfft, 2, options(|o| o.paper_sequence = true)).check(1e-10);
}

#[test]
fn plans_run_inside_a_rayon_pool() {
    use rayon::prelude::*;
    let done = (1..24).into_par_iter().map(|degree| Checked::usual(degree).check(1e-10)).count();
    assert_eq!(done, 23);
}

#[test]
fn sizes_past_a_c_int_are_refused() {
    let (one, many) = (Rule::gauss_legendre_grid(1, 1), Rule::gauss_legendre_grid(2, 50_000_000));
    assert!(matches!(Plan::new(&one.unwrap(), 12_000), Err(Error::OutOfRange { .. })));
    assert!(matches!(Plan::new(&many.unwrap(), 4), Err(Error::OutOfRange { .. })));
}

#[test]
fn info_names_an_nfft3() {
    let info = nfft::info().unwrap();
    assert!(info.version.starts_with("3.") && info.threads >= 1, "{info:?}");
    if let Ok(forced) = std::env::var("NFFT3_SOURCE") {
        assert!(info.source.starts_with(&forced), "{info:?}");
    }
}

#[test]
#[ignore = "takes half a minute and 1 GB"]
fn past_degree_1024_nfft3_stays_finite() {
    let rule = awkward_rule(&mut Rng::with_seed(1), 100);
    let [found, expected] = [Engine::Nfft, Engine::Native].map(|engine| {
        plan(&rule, 1030, engine).forward_scalar(&vec![1.0; rule.len()]).unwrap().to_vec()
    });
    assert_close(&found, &expected, 1e-9, "degree 1030");
}
