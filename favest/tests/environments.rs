//! Plans under OpenMP's settings, in its regions and across forks. A fault here is a crash or a
//! hang, so each case runs in a process of its own.

#![cfg(target_os = "linux")]

use favest::{Coefficients, Engine, Plan, Rule, nfft};
use std::ffi::{CStr, c_int, c_uint, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::Command;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

const DEGREE: usize = 12;
const FAST_ENGINES: [Engine; 2] = [Engine::Nfft, Engine::Native];

/// Ends this process if it hangs.
fn limit_time() {
    // SAFETY: the call only sets a timer.
    unsafe { libc::alarm(240) };
}

/// Runs the calling test again for each list of settings, in a process that runs `body`.
fn in_own_process(settings: &[&str], body: impl FnOnce()) {
    if std::env::var_os("FAVEST_TEST_BODY").is_some() {
        limit_time();
        return body();
    }
    let thread = std::thread::current();
    for setting in settings {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(["--exact", thread.name().unwrap(), "--nocapture"]);
        command.envs(setting.split_whitespace().map(|pair| pair.split_once('=').unwrap()));
        let output = command.env("FAVEST_TEST_BODY", "1").output().unwrap();
        let passed = String::from_utf8_lossy(&output.stdout).contains("1 passed");
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && passed, "{setting}: {}\n{errors}", output.status);
    }
}

/// Runs `body` in a forked child, and waits for it to succeed.
fn in_fork(body: impl FnOnce()) {
    // SAFETY: the child runs only `body` and exits, and `status` is valid for writes.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            limit_time();
            libc::_exit(catch_unwind(AssertUnwindSafe(body)).is_err().into());
        }
        let mut status = 0;
        assert_eq!((libc::waitpid(child, &mut status, 0), status), (child, 0));
    }
}

/// A field on scattered points, with the direct engine's transforms of it.
struct Case {
    rule: Rule,
    field: Vec<[f64; 3]>,
    forward: Coefficients,
    back: Vec<[f64; 3]>,
}

impl Case {
    fn new() -> Self {
        let mut rng = fastrand::Rng::with_seed(9);
        let angles: Vec<_> = (0..600).map(|_| [6.0 * rng.f64(), 3.0 * rng.f64()]).collect();
        let rule = Rule::from_angles(&angles, Some(vec![0.02; angles.len()])).unwrap();
        let field: Vec<_> = angles.iter().map(|_| [(); 3].map(|()| rng.f64() - 0.5)).collect();
        let direct = Plan::builder(&rule, DEGREE).engine(Engine::Direct).threads(1);
        let mut direct = direct.build().unwrap();
        let forward = direct.forward(&field).unwrap();
        Case { back: direct.adjoint(&forward).unwrap(), rule, field, forward }
    }

    /// Makes a plan and checks it.
    fn plan(&self, engine: Engine, threads: usize) -> Plan {
        let plan = Plan::builder(&self.rule, DEGREE).engine(engine).threads(threads);
        let mut plan = plan.build().unwrap();
        self.check(&mut plan);
        plan
    }

    fn check(&self, plan: &mut Plan) {
        let back: Vec<[f64; 3]> = plan.adjoint(&self.forward).unwrap();
        assert_close(back.as_flattened(), self.back.as_flattened());
        assert_close(&numbers(&plan.forward(&self.field).unwrap()), &numbers(&self.forward));
    }
}

fn numbers(coefficients: &Coefficients) -> Vec<f64> {
    let (a, b) = coefficients.to_vecs();
    a.iter().chain(&b).flat_map(|c| [c.re, c.im]).collect()
}

fn assert_close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    let error: f64 = found.iter().zip(expected).map(|(a, b)| (a - b).powi(2)).sum();
    let error = (error / expected.iter().map(|b| b * b).sum::<f64>()).sqrt();
    assert!(error < 1e-10, "relative error {error:e}");
}

fn allowed_processors() -> String {
    let status = std::fs::read_to_string("/proc/thread-self/status").unwrap();
    status.lines().find(|line| line.starts_with("Cpus_allowed_list")).unwrap().into()
}

fn running_threads() -> usize {
    std::fs::read_dir("/proc/self/task").unwrap().count()
}

/// A function of NFFT3's own OpenMP, which a serial NFFT3 lacks.
///
/// # Safety
/// `F` is the type of a pointer to it.
unsafe fn openmp<F>(name: &CStr) -> Option<F> {
    // SAFETY: the library is loaded, the names are C strings, and the caller promises the type.
    unsafe {
        let mut info: libc::Dl_info = std::mem::zeroed();
        libc::dladdr(nfft3_sys::api().unwrap().nfsft_trafo as *const _, &mut info);
        let library = libc::dlopen(info.dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD);
        let address = libc::dlsym(library, name.as_ptr());
        (!address.is_null()).then(|| std::mem::transmute_copy(&address))
    }
}

#[test]
fn openmp_settings_change_neither_the_values_nor_the_callers_processors() {
    let settings = [
        "OMP_THREAD_LIMIT=1",
        "OMP_THREAD_LIMIT=2",
        "OMP_DYNAMIC=true",
        "OMP_DYNAMIC=true OMP_THREAD_LIMIT=3 OMP_NUM_THREADS=8",
        "OMP_MAX_ACTIVE_LEVELS=0",
        "OMP_MAX_ACTIVE_LEVELS=4 OMP_THREAD_LIMIT=4",
        "OMP_NESTED=true",
        "OMP_NUM_THREADS=1",
        "OMP_NUM_THREADS=4,3,2",
        "OMP_NUM_THREADS=100000",
        "OMP_PROC_BIND=true",
        "OMP_PROC_BIND=spread,close OMP_PLACES=threads",
        "OMP_PROC_BIND=master",
        "OMP_PLACES=cores",
        "GOMP_CPU_AFFINITY=0",
        "GOMP_CPU_AFFINITY=0-63",
        "GOMP_CPU_AFFINITY=0,63,1000",
        "OMP_STACKSIZE=16K",
        "OMP_STACKSIZE=256K",
        "OMP_STACKSIZE=1000000G",
        "OMP_SCHEDULE=guided,7 OMP_WAIT_POLICY=passive",
    ];
    in_own_process(&settings, || {
        let (case, before) = (Case::new(), allowed_processors());
        let mut plans = [1, 3, 0].map(|threads| case.plan(Engine::Nfft, threads));
        assert_eq!(allowed_processors(), before);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                plans.iter_mut().for_each(|plan| case.check(plan));
                assert_eq!(allowed_processors(), before);
            });
        });
    });
}

#[test]
fn digits_repeat_under_settings_that_shrink_teams() {
    in_own_process(&["", "OMP_DYNAMIC=true", "OMP_THREAD_LIMIT=2"], || {
        let case = Case::new();
        let mut plan = case.plan(Engine::Nfft, 3);
        let mut forward = || numbers(&plan.forward(&case.field).unwrap());
        let first = forward();
        assert!((0..5).all(|_| forward() == first));
    });
}

#[test]
fn the_callers_openmp_settings_come_back() {
    in_own_process(&["OMP_NUM_THREADS=5 OMP_DYNAMIC=true OMP_MAX_ACTIVE_LEVELS=3"], || {
        let _plans = [1, 2].map(|threads| Case::new().plan(Engine::Nfft, threads));
        let names = [c"omp_get_max_threads", c"omp_get_dynamic", c"omp_get_max_active_levels"];
        for (name, value) in names.into_iter().zip([5, 1, 3]) {
            // SAFETY: OpenMP gives the three this signature.
            let get = unsafe { openmp::<extern "C" fn() -> c_int>(name) };
            assert!(get.is_none_or(|get| get() == value), "{name:?}");
        }
    });
}

#[test]
fn plans_work_inside_the_callers_parallel_region() {
    type Region = unsafe extern "C" fn(extern "C" fn(*mut c_void), *mut c_void, c_uint, c_uint);
    static OUTER: std::sync::Mutex<Vec<Plan>> = std::sync::Mutex::new(Vec::new());
    extern "C" fn member(_: *mut c_void) {
        let case = Case::new();
        let inner = case.plan(Engine::Nfft, 3);
        let mut plans = OUTER.lock().unwrap();
        nfft::free_table();
        case.check(&mut plans[0]);
        plans.push(inner);
    }
    in_own_process(&["", "OMP_MAX_ACTIVE_LEVELS=2 OMP_THREAD_LIMIT=3"], || {
        // SAFETY: this is the call that GCC makes of `omp parallel`.
        let Some(parallel) = (unsafe { openmp::<Region>(c"GOMP_parallel") }) else { return };
        let case = Case::new();
        OUTER.lock().unwrap().push(case.plan(Engine::Nfft, 3));
        // SAFETY: `member` does not read its argument.
        unsafe { parallel(member, std::ptr::null_mut(), 2, 0) };
        assert_eq!(OUTER.lock().unwrap().iter_mut().map(|plan| case.check(plan)).count(), 3);
    });
}

#[test]
fn hundreds_of_threads_fit_the_stack_of_a_spawned_thread() {
    in_own_process(&[""], || {
        std::thread::spawn(|| drop(Case::new().plan(Engine::Nfft, 520))).join().unwrap();
    });
}

#[test]
fn one_thread_starts_no_other() {
    in_own_process(&["OMP_NUM_THREADS=4", "OMP_NUM_THREADS=4,4 OMP_MAX_ACTIVE_LEVELS=3"], || {
        let before = running_threads();
        let _plans = FAST_ENGINES.map(|engine| Case::new().plan(engine, 1));
        assert_eq!(running_threads(), before);
    });
}

#[test]
fn a_forked_child_makes_uses_and_drops_plans() {
    in_own_process(&["", "OMP_NUM_THREADS=4,4"], || {
        let case = Case::new();
        let make = || FAST_ENGINES.map(|engine| [0, 1, 3].map(|count| case.plan(engine, count)));
        let mut plans: Vec<_> = make().into_iter().flatten().collect();
        in_fork(|| {
            make();
            assert_eq!(nfft::info().unwrap().threads, 1);
            in_fork(|| drop(make()));
        });
        in_fork(|| plans.drain(..).for_each(|mut plan| case.check(&mut plan)));
        in_fork(|| {
            plans.clear();
            nfft::free_table();
        });
        assert_eq!(plans.iter_mut().map(|plan| case.check(plan)).count(), 6);
    });
}

#[test]
fn a_child_works_if_only_the_program_used_rayon_before_the_fork() {
    in_own_process(&[""], || {
        rayon::join(|| (), || ());
        in_fork(|| drop(FAST_ENGINES.map(|engine| Case::new().plan(engine, 0))));
    });
}

#[test]
fn a_child_works_if_another_thread_was_inside_nfft3() {
    in_own_process(&[""], || {
        let (case, stop, rounds) = (Case::new(), AtomicBool::new(false), AtomicUsize::new(0));
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let mut plan = case.plan(Engine::Nfft, 2);
                while !stop.load(SeqCst) {
                    rounds.fetch_add(1, SeqCst);
                    nfft::free_table();
                    case.check(&mut plan);
                }
            });
            for round in 0..6 {
                while rounds.load(SeqCst) < round {
                    std::thread::yield_now();
                }
                in_fork(|| drop(case.plan(Engine::Nfft, 2)));
            }
            stop.store(true, SeqCst);
        });
    });
}
