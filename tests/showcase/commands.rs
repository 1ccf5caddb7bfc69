//! Output, pictures and refusals.

use crate::{fail, favest, succeed};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

#[test]
fn the_demo_gets_the_papers_error_on_every_engine() {
    for engine in ["nfft", "native", "direct"] {
        let words = format!("demo --field B --degree 10 --threads 2 --engine {engine}");
        let (out, _) = succeed(&mut favest(&words));
        assert!(out.contains("relative error  7.5102e-2") && out.contains(engine), "{out}");
    }
}

#[test]
fn the_first_screen_agrees_with_the_paper() {
    let (out, _) = succeed(&mut favest("demo"));
    assert!(out.contains("engine nfft") && out.contains("the paper's own 3 + 9"), "{out}");
    let number = |label| -> f64 {
        let rest = out.lines().find_map(|line| line.strip_prefix(label)).unwrap();
        rest.trim().trim_end_matches('%').parse().unwrap()
    };
    let percent = 100.0 * (number("relative error") / 4.3287e-12 - 1.0).abs();
    assert!(percent < 5.0 && (number("difference") - percent).abs() < 0.06, "{out}");
    let (native, _) = succeed(&mut favest("demo --engine native"));
    assert!(native.contains("NFFT3's own") && !native.contains("3 + 9"), "{native}");
}

#[test]
fn above_degree_500_the_demo_runs_the_short_sequence() {
    let (out, _) = succeed(&mut favest("demo --degree 501 --threads 1"));
    assert!(out.contains("the short one") && !out.contains("published"), "{out}");
    // Field A has degree 6, so only NFFT3's own error is left.
    let error = out.lines().find_map(|line| line.strip_prefix("relative error")).unwrap();
    assert!(error.trim().parse::<f64>().unwrap() < 1e-10, "{out}");
}

#[test]
fn the_demo_draws_both_formats() {
    let folder = tempfile::tempdir().unwrap();
    for (name, start) in [("demo.png", b"\x89PNG"), ("demo.svg", b"<svg")] {
        succeed(favest("demo --plot").arg(folder.path().join(name)));
        assert!(std::fs::read(folder.path().join(name)).unwrap().starts_with(start));
    }
}

#[test]
fn every_figure_is_drawn() {
    let folder = tempfile::tempdir().unwrap();
    succeed(favest("paper figures --degrees 10,20 --format svg").current_dir(folder.path()));
    for (name, text) in [
        ("points", "512 Gauss–Legendre points"),
        ("reconstruction-gl", "Error, 2.9206e-3 of the field"),
        ("reconstruction-sd", "a computed 61-design"),
        ("timing", "fit, ∝ M^"),
        ("stability-5", "degree 5"),
        ("stability-10", "degree 10"),
    ] {
        let svg = std::fs::read_to_string(folder.path().join(format!("figures/{name}.svg")));
        assert!(svg.unwrap().contains(text), "{name}");
    }
}

#[test]
fn info_names_nfft3() {
    let (out, _) = succeed(&mut favest("info"));
    assert!(out.contains("NFFT3 version        3.") && out.contains("NFFT3 threads"), "{out}");
}

#[cfg(target_os = "linux")]
#[test]
fn info_counts_a_megabyte_as_a_million_bytes() {
    let available = |limit_kib: u32| -> f64 {
        let script = format!("ulimit -v {limit_kib} && exec \"$0\" info");
        let mut command = std::process::Command::new("sh");
        let (out, _) = succeed(command.args(["-c", &script, env!("CARGO_BIN_EXE_favest")]));
        let rest = out.lines().find_map(|line| line.strip_prefix("available memory")).unwrap();
        rest.trim().trim_end_matches(" MB").parse().unwrap()
    };
    // 250,000 KiB are 256 MB, but 244 MiB.
    let gain = available(750_000) - available(500_000);
    assert!((gain - 256.0).abs() <= 2.0, "{gain}");
}

/// Also run in a build with `NFFT3_SOURCE=none`.
#[test]
fn the_native_engine_steps_in_just_where_nfft3_cannot_be_loaded() {
    let cause = favest::nfft::info().err().map(|cause| cause.to_string());
    let engine = if cause.is_some() { "engine native" } else { "engine nfft" };
    for words in ["demo --degree 8", "paper errors --degrees 3"] {
        let (out, notes) = succeed(&mut favest(words));
        assert!(out.contains(engine), "{out}");
        assert_eq!(notes.contains("going on with the native engine"), cause.is_some(), "{notes}");
    }
    let (out, _) = succeed(&mut favest("info"));
    assert_eq!(out.contains("not available"), cause.is_some(), "{out}");
    if let Some(cause) = cause {
        assert!(out.contains(&cause) && fail(&mut favest("demo --engine nfft")).contains(&cause));
    }
}

#[test]
fn bad_arguments_are_named() {
    let empty = tempfile::tempdir().unwrap();
    for (words, cause) in [
        ("demo --degree 0", "degree is 0"),
        ("demo --degree 18446744073709551615", "degree is 18446744073709551615"),
        ("demo --engine fast", "nfft, native or direct"),
        ("demo --threads 99999", "thread count"),
        ("demo --plot demo.pdf", ".png or .svg"),
        ("demo --plot absent/demo.png", "cannot write"),
        ("paper timing --degrees 750,0", "degree is 0"),
        ("paper errors --designs absent", "--designs absent"),
        ("paper errors --designs .", "ss021.mat"),
    ] {
        let message = fail(favest(words).current_dir(empty.path()));
        assert!(message.contains(cause), "{words}: {message}");
    }
}

#[test]
fn closed_pipes_are_no_failure() {
    for words in ["demo", "info", "paper errors --degrees 3 --csv"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = favest(words).stdout(writer.try_clone().unwrap()).stderr(writer).status();
        assert!(status.unwrap().success(), "{words}");
    }
}

#[test]
fn long_work_on_nfft3_first_mentions_the_native_engine() {
    let mut child = favest("paper timing --degrees 1000").stderr(Stdio::piped()).spawn().unwrap();
    let first = BufReader::new(child.stderr.take().unwrap()).lines().next();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(first.unwrap().unwrap().contains("--engine native"));
    assert!(!succeed(&mut favest("demo")).1.contains("--engine native"));
}
