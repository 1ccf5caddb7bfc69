//! The whole public API, with its types spelled out. Programs rely on every line of this file, so
//! lines may be added but never changed.

use favest::matlab::{FaVeST_adj, FaVeST_fwd, QpS2, Quadrature, Session};
use favest::paper::{Field, Stability, relative_error, stability_ratios};
use favest::{
    Coefficients, Complex64, Energy, Engine, Error, Fit, FitOptions, Grid, MAX_DEGREE, MAX_POINTS,
    Plan, PlanBuilder, Result, Rule, Sample, Scalar, ScalarCoefficients, harmonics, nfft,
};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::path::PathBuf;

type Vector = [f64; 3];
type Matrices = (Vec<Complex64>, Vec<Complex64>);

/// Compiles only while each function has the signature beside it.
macro_rules! signatures {
    ($($function:expr => $signature:ty;)*) => {$(let _: $signature = $function;)*};
}

#[allow(dead_code, clippy::type_complexity)]
fn signatures<S: Sample, N: Scalar>() {
    type C = Coefficients;
    type Sc = ScalarCoefficients;
    signatures! {
        Rule::new => fn(Vec<Vector>, Vec<f64>) -> Result<Rule>;
        Rule::from_points => fn(Vec<Vector>) -> Result<Rule>;
        Rule::from_angles => fn(&[[f64; 2]], Option<Vec<f64>>) -> Result<Rule>;
        Rule::gauss_legendre => fn(usize) -> Result<Rule>;
        Rule::gauss_legendre_grid => fn(usize, usize) -> Result<Rule>;
        Rule::regular => fn(usize, usize) -> Result<Rule>;
        Rule::regular_without_poles => fn(usize, usize) -> Result<Rule>;
        Rule::healpix => fn(usize) -> Result<Rule>;
        Rule::healpix_nested => fn(usize) -> Result<Rule>;
        Rule::design => fn(usize) -> Result<Rule>;
        Rule::read_design => fn(PathBuf) -> Result<Rule>;
        Rule::recognize => fn(&Rule) -> Option<Rule>;
        Rule::len => fn(&Rule) -> usize;
        Rule::grid => fn(&Rule) -> Option<Grid>;
        Rule::resolved_degree => fn(&Rule) -> Option<usize>;
        Rule::exact_degree => fn(&Rule, usize) -> Result<usize>;
        |rule| rule.points().collect() => fn(&Rule) -> Vec<Vector>;
        |rule| rule.angles().collect() => fn(&Rule) -> Vec<[f64; 2]>;
        |rule| rule.weights().map(Iterator::collect) => fn(&Rule) -> Option<Vec<f64>>;

        Plan::new => fn(&Rule, usize) -> Result<Plan>;
        Plan::builder => fn(&Rule, usize) -> PlanBuilder;
        Plan::rule => fn(&Plan) -> &Rule;
        Plan::degree => fn(&Plan) -> usize;
        Plan::engine => fn(&Plan) -> Engine;
        Plan::forward => fn(&mut Plan, &[S]) -> Result<C>;
        Plan::forward_into => fn(&mut Plan, &[S], &mut C) -> Result<()>;
        Plan::adjoint => fn(&mut Plan, &C) -> Result<Vec<S>>;
        Plan::adjoint_into => fn(&mut Plan, &C, &mut [S]) -> Result<()>;
        Plan::analyze => fn(&mut Plan, &[S]) -> Result<C>;
        Plan::forward_scalar => fn(&mut Plan, &[N]) -> Result<Sc>;
        Plan::adjoint_scalar => fn(&mut Plan, &Sc) -> Result<Vec<N>>;
        Plan::analyze_scalar => fn(&mut Plan, &[N]) -> Result<Sc>;
        PlanBuilder::engine => fn(PlanBuilder, Engine) -> PlanBuilder;
        PlanBuilder::threads => fn(PlanBuilder, usize) -> PlanBuilder;
        PlanBuilder::accuracy => fn(PlanBuilder, f64) -> PlanBuilder;
        PlanBuilder::nfft => fn(PlanBuilder, nfft::Options) -> PlanBuilder;
        PlanBuilder::build => fn(PlanBuilder) -> Result<Plan>;

        C::zeros => fn(usize) -> Result<C>;
        C::from_slices => fn(&[Complex64], &[Complex64]) -> Result<C>;
        C::from_vorticity_and_divergence => fn(&Sc, &Sc, f64) -> Result<C>;
        C::to_vecs => fn(&C) -> Matrices;
        C::degree => fn(&C) -> usize;
        C::is_real => fn(&C) -> bool;
        C::curl_free => fn(&C, usize, isize) -> Complex64;
        C::div_free => fn(&C, usize, isize) -> Complex64;
        C::set_curl_free => fn(&mut C, usize, isize, Complex64) -> Result<()>;
        C::set_div_free => fn(&mut C, usize, isize, Complex64) -> Result<()>;
        C::divergence => fn(&C, f64) -> Result<Sc>;
        C::vorticity => fn(&C, f64) -> Result<Sc>;
        C::velocity_potential => fn(&C, f64) -> Result<Sc>;
        C::stream_function => fn(&C, f64) -> Result<Sc>;
        C::curl_free_part => fn(&C) -> Result<C>;
        C::div_free_part => fn(&C) -> Result<C>;
        C::with_degree => fn(&C, usize) -> Result<C>;
        C::filtered => fn(&C, fn(usize) -> f64) -> Result<C>;
        C::energy_by_degree => fn(&C) -> Vec<Energy>;
        Sc::zeros => fn(usize) -> Result<Sc>;
        Sc::from_slice => fn(&[Complex64]) -> Result<Sc>;
        Sc::to_vec => fn(&Sc) -> Vec<Complex64>;
        Sc::degree => fn(&Sc) -> usize;
        Sc::is_real => fn(&Sc) -> bool;
        Sc::get => fn(&Sc, usize, isize) -> Complex64;
        Sc::set => fn(&mut Sc, usize, isize, Complex64) -> Result<()>;
        Sc::gradient => fn(&Sc, f64) -> Result<C>;
        Sc::with_degree => fn(&Sc, usize) -> Result<Sc>;
        Sc::filtered => fn(&Sc, fn(usize) -> f64) -> Result<Sc>;

        C::try_to_vecs => fn(&C) -> Result<Matrices>;
        C::try_clone => fn(&C) -> Result<C>;
        C::plus => fn(&C, &C) -> Result<C>;
        C::minus => fn(&C, &C) -> Result<C>;
        C::scaled => fn(&C, f64) -> Result<C>;
        C::scaled => fn(&C, Complex64) -> Result<C>;
        |c| c.iter().collect() => fn(&C) -> Vec<(usize, isize, [Complex64; 2])>;
        Sc::try_to_vec => fn(&Sc) -> Result<Vec<Complex64>>;
        Sc::try_clone => fn(&Sc) -> Result<Sc>;
        Sc::plus => fn(&Sc, &Sc) -> Result<Sc>;
        Sc::minus => fn(&Sc, &Sc) -> Result<Sc>;
        Sc::scaled => fn(&Sc, f64) -> Result<Sc>;
        Sc::scaled => fn(&Sc, Complex64) -> Result<Sc>;
        |c| c.iter().collect() => fn(&Sc) -> Vec<(usize, isize, Complex64)>;
        favest::require_memory => fn(&'static str, usize) -> Result<()>;
        favest::require_memory => fn(&'static str, u128) -> Result<()>;
        favest::matlab::named_rule => fn(usize, &str) -> Result<Rule>;
        favest::matlab::matrix_len => fn(usize) -> Result<usize>;

        favest::fit => fn(&Rule, &[S], usize, &FitOptions) -> Result<Fit>;
        favest::fit_with_progress => fn(&Rule, &[S], usize, &FitOptions, fn(usize, f64)) -> Result<Fit>;
        favest::to_cartesian => fn([f64; 2], [N; 2]) -> [N; 3];
        favest::to_east_north => fn([f64; 2], [N; 3]) -> [N; 2];
        favest::available_memory => fn() -> u64;
        favest::vector_instructions => fn() -> &'static str;
        harmonics::scalar => fn(usize, isize, Vector) -> Result<Complex64>;
        harmonics::curl_free => fn(usize, isize, Vector) -> Result<[Complex64; 3]>;
        harmonics::div_free => fn(usize, isize, Vector) -> Result<[Complex64; 3]>;
        nfft::info => fn() -> Result<nfft::Info>;
        nfft::free_table => fn();
        Field::at => fn(Field, Vector) -> Vector;
        relative_error => fn(&[Vector], &[Vector]) -> Result<f64>;
        stability_ratios => fn(&Rule, usize) -> Result<Stability>;

        FaVeST_fwd => fn(&[S], usize, &[[f64; 2]], Option<&[f64]>) -> Result<Matrices>;
        FaVeST_adj => fn(&[Complex64], &[Complex64], &[[f64; 2]]) -> Result<Vec<[Complex64; 3]>>;
        QpS2 => fn(usize, &str) -> Result<Quadrature>;
        |rule| rule => fn(Quadrature) -> (Vec<f64>, Vec<[f64; 2]>, Vec<Vector>);
        Session::new => fn(Engine, usize) -> Session;
        Session::forward => fn(&mut Session, &[S], usize, &[[f64; 2]], Option<&[f64]>) -> Result<Matrices>;
        Session::adjoint => fn(&mut Session, &[Complex64], &[Complex64], &[[f64; 2]]) -> Result<Vec<[Complex64; 3]>>;
        Session::set_nfft => fn(&mut Session, nfft::Options);
        favest::paper::with_package_angles => fn(&Rule) -> Result<Rule>;
        |options| options.paper_sequence => fn(nfft::Options) -> bool;

        |e| [e.curl_free, e.div_free] => fn(Energy) -> [f64; 2];
        |s| [s.curl_free, s.div_free] => fn(Stability) -> [f64; 2];
        |i| (i.source, i.version, i.threads) => fn(nfft::Info) -> (String, String, usize);
        |f| (f.coefficients, f.residual, f.iterations) => fn(Fit) -> (C, f64, usize);
        |f| [f.converged, f.underdetermined] => fn(Fit) -> [bool; 2];
    }
}

#[allow(dead_code)]
fn traits() {
    fn error<T: std::error::Error + Send + Sync + 'static>() {}
    fn movable<T: Debug + Send>() {}
    fn shared<T: Clone + Debug + Send + Sync>() {}
    fn value<T: Clone + Debug + PartialEq + Send + Sync>() {}
    fn name<T: Copy + Debug + Eq + Hash>() {}
    fn word<T: Default + Display + std::str::FromStr<Err = Error>>() {}
    fn sample<T: Sample>() {}
    fn scalar<T: Scalar>() {}
    fn unwind_safe<T: std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    let _ = unwind_safe::<Error>;
    let _ = (error::<Error>, movable::<Plan>, movable::<Session>, Session::default);
    let _ = (shared::<Rule>, shared::<PlanBuilder>, shared::<Fit>, shared::<FitOptions>);
    let _ = (value::<Coefficients>, value::<ScalarCoefficients>, value::<Grid>, value::<Energy>);
    let _ = (value::<nfft::Options>, name::<Engine>, name::<Field>, word::<Engine>);
    let _ = (sample::<[f64; 2]>, sample::<[f64; 3]>, scalar::<f64>, scalar::<Complex64>);
    let _ = (sample::<[Complex64; 2]>, sample::<[Complex64; 3]>);
}

#[allow(dead_code)]
fn variants(error: Error, grid: Grid) -> [usize; 2] {
    let _ = ([Engine::Nfft, Engine::Native, Engine::Direct], [Field::A, Field::B, Field::C]);
    let of_error = match error {
        Error::Length { what: _, expected, found, .. } => expected + found,
        Error::DegreeMismatch { expected, found, .. } => expected + found,
        Error::NotFinite { what: _, index, .. } | Error::OffSphere { index, cause: _, .. } => index,
        Error::TooLarge { what: _, index, limit: _, .. } => index,
        Error::OutOfRange { what, value, allowed, .. } => what.len() + value.len() + allowed.len(),
        Error::Memory { what: _, needed, available, .. } => (needed - available) as usize,
        Error::File { path: _, cause, .. } | Error::Failed(cause) => cause.len(),
        Error::NoPoints | Error::NoWeights => 1,
        _ => 0,
    };
    let of_grid = match grid {
        Grid::GaussLegendre { latitudes, longitudes, .. }
        | Grid::Regular { latitudes, longitudes, .. }
        | Grid::RegularWithoutPoles { latitudes, longitudes, .. } => latitudes * longitudes,
        Grid::Healpix { nside, .. } => nside,
        _ => 0,
    };
    [of_error, of_grid]
}

#[test]
fn the_defaults_and_limits_stay() -> Result<()> {
    let plan = Plan::new(&Rule::gauss_legendre(2)?, 2)?;
    assert_eq!((plan.engine(), Engine::default()), (Engine::Nfft, Engine::Nfft));
    let nfft::Options { cutoff, threshold, fast_table, .. } = Default::default();
    assert_eq!((cutoff, threshold, fast_table), (6, 1000.0, None));
    assert!(!nfft::Options::default().paper_sequence);
    let FitOptions { weights, smoothness, tolerance, max_iterations, engine, threads, .. } =
        Default::default();
    assert_eq!((weights, smoothness, tolerance), (None, 0.0, 1e-12));
    assert_eq!((max_iterations, engine, threads), (1000, Engine::Native, 0));
    const { assert!(MAX_DEGREE >= 20_000 && MAX_POINTS >= (1 << 31) - 1) };
    Ok(())
}

#[allow(dead_code, clippy::type_complexity)]
fn batches<'a, T: favest::Number, H: favest::Harmonics>(_: &'a T) {
    use favest::{Fields, FieldsMut};
    fn number<T: favest::Number>() {}
    fn harmonics<H: favest::Harmonics>() {}
    fn shared<T: Send + Sync>() {}
    let _ = (number::<f32>, number::<f64>, number::<num_complex::Complex32>, number::<Complex64>);
    let _ = (harmonics::<Coefficients>, harmonics::<ScalarCoefficients>, shared::<Plan>);
    signatures! {
        Fields::scalar => fn(&'a [T]) -> Fields<'a>;
        Fields::east_north => fn(&'a [T], &'a [T]) -> Fields<'a>;
        Fields::cartesian => fn(&'a [T], &'a [T], &'a [T]) -> Fields<'a>;
        Fields::interleaved => fn(&'a [[T; 2]]) -> Fields<'a>;
        Fields::from_iter => fn(Vec<Fields<'a>>) -> Fields<'a>;
        FieldsMut::scalar => fn(&'a mut [T]) -> FieldsMut<'a>;
        FieldsMut::east_north => fn(&'a mut [T], &'a mut [T]) -> FieldsMut<'a>;
        FieldsMut::cartesian => fn(&'a mut [T], &'a mut [T], &'a mut [T]) -> FieldsMut<'a>;
        FieldsMut::interleaved => fn(&'a mut [[T; 3]]) -> FieldsMut<'a>;
        FieldsMut::from_iter => fn(Vec<FieldsMut<'a>>) -> FieldsMut<'a>;
        Plan::forward_batch => fn(&Plan, &Fields, &mut [H]) -> Result<()>;
        Plan::analyze_batch => fn(&Plan, &Fields, &mut [H]) -> Result<()>;
        Plan::adjoint_batch => fn(&Plan, &[H], FieldsMut) -> Result<()>;
    }
    #[cfg(feature = "ndarray")]
    {
        type View<'a, T> = ndarray::ArrayViewD<'a, T>;
        type Out<'a, T> = ndarray::ArrayViewMutD<'a, T>;
        signatures! {
            Fields::scalar_view => fn(View<'a, T>, usize) -> Result<Fields<'a>>;
            Fields::east_north_views => fn(View<'a, T>, View<'a, T>, usize) -> Result<Fields<'a>>;
            Fields::cartesian_views => fn(View<'a, T>, View<'a, T>, View<'a, T>, usize) -> Result<Fields<'a>>;
            Fields::interleaved_view => fn(View<'a, T>, usize) -> Result<Fields<'a>>;
            FieldsMut::scalar_view => fn(Out<'a, T>, usize) -> Result<FieldsMut<'a>>;
            FieldsMut::east_north_views => fn(Out<'a, T>, Out<'a, T>, usize) -> Result<FieldsMut<'a>>;
            FieldsMut::cartesian_views => fn(Out<'a, T>, Out<'a, T>, Out<'a, T>, usize) -> Result<FieldsMut<'a>>;
            FieldsMut::interleaved_view => fn(Out<'a, T>, usize) -> Result<FieldsMut<'a>>;
        }
    }
}

#[allow(dead_code)]
fn grids_and_errors(error: Error, grid: Grid) -> [usize; 2] {
    signatures! {
        Rule::reduced_gaussian => fn(&[usize]) -> Result<Rule>;
        Rule::octahedral => fn(usize) -> Result<Rule>;
        str::parse => fn(&str) -> Result<Rule>;
        Grid::to_string => fn(&Grid) -> String;
        favest::Fitter::new => fn(&Rule, usize, &FitOptions) -> Result<favest::Fitter>;
        favest::Fitter::fit => fn(&favest::Fitter, &favest::Fields) -> Result<Vec<Fit>>;
    }
    #[cfg(feature = "serde")]
    {
        fn stored<T: serde::Serialize + serde::de::DeserializeOwned>() {}
        let _ = (stored::<Coefficients>, stored::<ScalarCoefficients>);
    }
    let of_error = match error {
        Error::Value { place, flaw: _, .. } => place.field + place.component + place.point,
        Error::Unsuitable(cause) => cause.len(),
        Error::Cancelled => 1,
        _ => 0,
    };
    let of_grid = match grid {
        Grid::OtherLatitudes { latitudes, longitudes, degree, .. } => {
            latitudes + longitudes + degree
        }
        Grid::ReducedGaussian { latitudes, points, degree, .. } => latitudes + points + degree,
        _ => 0,
    };
    [of_error, of_grid]
}

#[test]
fn the_names_of_rules_stay() -> Result<()> {
    let sizes = [
        ("gl:2", 18),
        ("regular:3x4", 12),
        ("octahedral:1", 40),
        ("reduced:4,8", 24),
        ("healpix:1", 12),
    ];
    for (name, points) in sizes {
        assert_eq!(name.parse::<Rule>()?.len(), points, "{name}");
    }
    assert_eq!("design:3".parse::<Rule>()?.len(), Rule::design(3)?.len());
    Ok(())
}

/// [`favest::analysis`].
mod analysis {
    use super::*;
    use favest::analysis::*;
    use favest::{Fields, FieldsMut, Number};
    use std::ops::ControlFlow;

    type Notices = Vec<Notice>;

    #[allow(dead_code, clippy::type_complexity)]
    fn signatures<'a, T: Number>(_: &'a T) {
        signatures! {
            helmholtz => fn(&[f64], &[f64], &[T], &[T], &[Output], &Options) -> Result<Helmholtz<T>>;
            |h| (h.outputs, h.degree, h.notices) => fn(Helmholtz<T>) -> (Vec<(Output, Vec<T>)>, usize, Notices);
            |h| &h[Output::Vorticity] => fn(&Helmholtz<T>) -> &[T];

            Positions::grid => fn(&[f64], &[f64]) -> Result<Positions>;
            Positions::transposed_grid => fn(&[f64], &[f64]) -> Result<Positions>;
            Positions::degrees => fn(&[f64], &[f64]) -> Result<Positions>;
            Positions::radians => fn(Vec<[f64; 2]>) -> Result<Positions>;
            Positions::cartesian => fn(Vec<Vector>) -> Result<Positions>;
            Positions::from => fn(Rule) -> Positions;
            Positions::with_weights => fn(Positions, &[f64]) -> Result<Positions>;
            Positions::len => fn(&Positions) -> usize;
            Positions::rule => fn(&Positions) -> Result<Rule>;

            Analysis::new => fn(&Positions, &Options) -> Result<Analysis>;
            Analysis::staggered => fn(&Positions, &Positions, &Options) -> Result<Analysis>;
            Analysis::degree => fn(&Analysis) -> usize;
            Analysis::degree_at_points => fn(&Analysis) -> Result<usize>;
            Analysis::notices_at_points => fn(&Analysis) -> Result<Notices>;
            Analysis::method => fn(&Analysis) -> Method;
            Analysis::notices => fn(&Analysis) -> &[Notice];
            Analysis::coefficients => fn(&Analysis, &Fields) -> Result<(Vec<Coefficients>, Notices)>;
            Analysis::scalar_coefficients => fn(&Analysis, &Fields) -> Result<(Vec<ScalarCoefficients>, Notices)>;
            Analysis::spectra => fn(&Analysis, &Fields) -> Result<(Vec<Vec<Energy>>, Notices)>;
            Analysis::helmholtz => fn(&Analysis, &Fields, Vec<(Output, FieldsMut<'a>)>) -> Result<Notices>;
            Analysis::wind => fn(&Analysis, Vec<(Output, Fields<'a>)>, FieldsMut) -> Result<Notices>;
            Analysis::regrid => fn(&Analysis, &Fields, FieldsMut) -> Result<Notices>;
            Analysis::gradient => fn(&Analysis, &Fields, FieldsMut) -> Result<Notices>;

            Curvilinear::new => fn(&[f64], &[f64], [usize; 2]) -> Result<Curvilinear>;
            Curvilinear::is_right_handed => fn(&Curvilinear) -> Option<bool>;
            Curvilinear::axes => fn(&Curvilinear) -> GridAxes;
            Curvilinear::transposed_axes => fn(&Curvilinear) -> GridAxes;
            GridAxes::from_angles => fn(&[f64]) -> GridAxes;
            GridAxes::to_east_north => fn(&GridAxes, &mut [f64], &mut [f64]) -> Result<()>;

            Output::name => fn(Output) -> &'static str;
            Output::long_name => fn(Output) -> &'static str;
            Progress::new => fn(fn(Step) -> ControlFlow<()>) -> Progress;
            |o| (o.points, o.standard_errors, o.progress) => fn(Options) -> (Option<Positions>, Option<Vec<[f64; 2]>>, Option<Progress>);
            |n| (n.level, n.kind, n.field) => fn(Notice) -> (Level, NoticeKind, Option<usize>);
            |n| (n.place, n.quality) => fn(Notice) -> (Option<Place>, Option<Quality>);
            |q| (q.smoothness, q.order, q.values) => fn(Quality) -> (f64, u32, usize);
            |q| [q.chi_squared, q.held_out_error] => fn(Quality) -> [Option<f64>; 2];
        }
    }

    #[allow(dead_code)]
    fn traits() {
        fn shared<T: Debug + Send + Sync>() {}
        fn cloned<T: Clone + Debug + Send + Sync>() {}
        fn value<T: Copy + Debug + PartialEq + Send + Sync>() {}
        fn key<T: Copy + Eq + Hash>() {}
        fn ordered<T: Ord>() {}
        fn shown<T: Display + PartialEq>() {}
        fn parsed<T: std::str::FromStr<Err = Error>>() {}
        let _ = (shared::<Analysis>, shared::<favest::Fitter>, cloned::<Helmholtz<f32>>);
        let _ = (cloned::<Positions>, cloned::<Options>, cloned::<Progress>, cloned::<Notice>);
        let _ = (cloned::<Curvilinear>, cloned::<GridAxes>, value::<Step>, value::<Quality>);
        let _ = (value::<Method>, value::<Missing>, value::<Smoothness>, value::<Place>);
        let _ = (value::<Flaw>, key::<Output>, key::<Level>, key::<NoticeKind>);
        let _ = (ordered::<Output>, ordered::<Level>, Method::default, Smoothness::default);
        let _ = (shown::<Notice>, shown::<Output>, shown::<Place>, shown::<Flaw>);
        let _ = (parsed::<Output>, parsed::<Missing>, parsed::<Smoothness>);
    }

    #[allow(dead_code)]
    fn variants(step: Step, flaw: Flaw) -> [usize; 2] {
        use NoticeKind::*;
        let _ = [WeightSum, Inexact, FitInRegion, RepeatedPoints, LeftOut, MissingErrors];
        let _ = [NotConverged, Underdetermined, Fitted, ChosenDegree, CellAreas, Staggered];
        let _ = [Averaged, ZeroPart, GlobalMean, Filled, AbsentPoints, EmptyField, RegionalSplit];
        let _ = [ShortRings, LoweredDegree];
        let _ = [PoleRows, DroppedDetail, Aliased];
        let _ = [Method::Best, Method::Transform, Method::Fit, Method::Regional];
        let of_step = match step {
            Step::Planning { degree, .. } => degree,
            Step::Fitting { field, iteration, factor, .. } => field + iteration + factor as usize,
            Step::Validating { field, iteration, .. } => field + iteration,
            Step::Probing { iteration, .. } => iteration,
            Step::Finished { field, .. } => field,
            _ => 0,
        };
        let of_flaw = match flaw {
            Flaw::Missing { count, points, fillable, .. } => count + points + usize::from(fillable),
            Flaw::Conflict { twin, .. } => twin,
            Flaw::AllMissing | Flaw::TooLarge => 1,
            _ => 0,
        };
        [of_step, of_flaw]
    }

    #[test]
    fn the_defaults_and_names_stay() -> Result<()> {
        let Options { degree, method, missing, engine, threads, radius, .. } = Options::default();
        assert_eq!((degree, method, missing), (None, Method::Best, None));
        assert_eq!((engine, threads, radius), (Engine::Native, 0, 6_371_200.0));
        let Options { smoothness, tolerance, max_iterations, .. } = Options::default();
        assert_eq!((smoothness, tolerance, max_iterations), (Smoothness::WhereNeeded, 1e-12, 1000));
        assert!(Level::Note < Level::Warning);

        let outputs = [
            ("vorticity", Output::Vorticity),
            ("divergence", Output::Divergence),
            ("stream_function", Output::StreamFunction),
            ("velocity_potential", Output::VelocityPotential),
            ("u_div_free", Output::UDivFree),
            ("v_div_free", Output::VDivFree),
            ("u_curl_free", Output::UCurlFree),
            ("v_curl_free", Output::VCurlFree),
        ];
        for (&listed, (name, output)) in Output::ALL.iter().zip(outputs) {
            assert_eq!((listed, name.parse::<Output>()?, output.name()), (output, output, name));
        }
        for (name, treatment) in
            [("smooth", Missing::Smooth), ("zero", Missing::Zero), ("refuse", Missing::Refuse)]
        {
            assert_eq!(name.parse::<Missing>()?, treatment);
        }
        assert_eq!("land".parse::<Missing>()?, Missing::Land);
        for (name, penalty) in [
            ("auto", Smoothness::Auto),
            ("0.5", Smoothness::Fixed(0.5)),
            ("0.5:2", Smoothness::SecondOrder(0.5)),
        ] {
            assert_eq!(name.parse::<Smoothness>()?, penalty);
        }
        Ok(())
    }
}

#[allow(dead_code, clippy::type_complexity)]
fn allocating_twins_and_setters<T: favest::Number, H: favest::Harmonics>() {
    use favest::Fields;
    use favest::analysis::{
        Analysis, Helmholtz, Method, Missing, Options, Output, Positions, Progress, Smoothness,
    };
    type Sc = ScalarCoefficients;
    signatures! {
        Plan::forward_many => fn(&Plan, &Fields) -> Result<Vec<H>>;
        Plan::analyze_many => fn(&Plan, &Fields) -> Result<Vec<H>>;
        Plan::adjoint_many => fn(&Plan, &[Coefficients]) -> Result<Vec<[T; 2]>>;
        Plan::adjoint_many => fn(&Plan, &[Coefficients]) -> Result<Vec<[T; 3]>>;
        Plan::adjoint_scalar_many => fn(&Plan, &[Sc]) -> Result<Vec<T>>;
        Analysis::decompose => fn(&Analysis, &Fields, &[Output]) -> Result<Helmholtz<T>>;
        Sc::laplacian => fn(&Sc, f64) -> Result<Sc>;
        Sc::inverse_laplacian => fn(&Sc, f64) -> Result<Sc>;
        Options::degree => fn(Options, usize) -> Options;
        Options::method => fn(Options, Method) -> Options;
        Options::missing => fn(Options, Missing) -> Options;
        Options::engine => fn(Options, Engine) -> Options;
        Options::threads => fn(Options, usize) -> Options;
        Options::radius => fn(Options, f64) -> Options;
        Options::points => fn(Options, Positions) -> Options;
        Options::smoothness => fn(Options, Smoothness) -> Options;
        Options::standard_errors => fn(Options, Vec<[f64; 2]>) -> Options;
        Options::tolerance => fn(Options, f64) -> Options;
        Options::max_iterations => fn(Options, usize) -> Options;
        Options::progress => fn(Options, Progress) -> Options;
        FitOptions::weights => fn(FitOptions, Vec<f64>) -> FitOptions;
        FitOptions::smoothness => fn(FitOptions, f64) -> FitOptions;
        FitOptions::tolerance => fn(FitOptions, f64) -> FitOptions;
        FitOptions::max_iterations => fn(FitOptions, usize) -> FitOptions;
        FitOptions::engine => fn(FitOptions, Engine) -> FitOptions;
        FitOptions::threads => fn(FitOptions, usize) -> FitOptions;
        nfft::Options::cutoff => fn(nfft::Options, usize) -> nfft::Options;
        nfft::Options::threshold => fn(nfft::Options, f64) -> nfft::Options;
        nfft::Options::fast_table => fn(nfft::Options, bool) -> nfft::Options;
        nfft::Options::paper_sequence => fn(nfft::Options, bool) -> nfft::Options;
    }
}

#[allow(dead_code, clippy::type_complexity)]
fn coefficients_and_statistics(
    found: favest::analysis::Statistics,
    notice: favest::analysis::Notice,
) {
    use favest::analysis::{
        Analysis, MAX_COVARIANCE_DEGREE, Notice, NoticeKind, Options, Statistics,
    };
    use favest::{Convention, Fields};
    type C = Coefficients;
    type Sc = ScalarCoefficients;
    signatures! {
        C::rotated => fn(&C, [Vector; 3]) -> Result<C>;
        Sc::rotated => fn(&Sc, [Vector; 3]) -> Result<Sc>;
        C::cross_spectrum => fn(&C, &C) -> Vec<Energy>;
        Sc::cross_spectrum => fn(&Sc, &Sc) -> Vec<f64>;
        C::to_convention => fn(&C, Convention) -> Result<Matrices>;
        C::from_convention => fn(Convention, &[Complex64], &[Complex64]) -> Result<C>;
        Analysis::fits => fn(&Analysis, &Fields) -> Result<(Vec<(C, Statistics)>, Vec<Notice>)>;
        Statistics::coefficient_errors => fn(&Statistics) -> Option<Matrices>;
        Options::min_degree => fn(Options, usize) -> Options;
        Options::taper => fn(Options, bool) -> Options;
        Options::correlations => fn(Options, Vec<f64>) -> Options;
        Options::lines_of_sight => fn(Options, Vec<f64>) -> Options;
        Options::clip => fn(Options, f64) -> Options;
        Options::covariance => fn(Options, bool) -> Options;
        str::parse => fn(&str) -> Result<Convention>;
        [Convention::Healpy, Convention::Shtns, Convention::MignardKlioner] => [Convention; 3];
        [NoticeKind::RadialPart, NoticeKind::Clipped, NoticeKind::Outlier] => [NoticeKind; 3];
        [found.rotation, found.rotation_error, found.glide, found.glide_error] => [Vector; 4];
        (found.chi_squared, found.degrees_of_freedom, MAX_COVARIANCE_DEGREE) => (f64, usize, usize);
        (found.covariance, [found.rejected, notice.rejected]) => (Option<Vec<f64>>, [Vec<usize>; 2]);
    }
}
