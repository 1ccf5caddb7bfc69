//! `--outputs`, `--precision`, many slices, and what an interrupted command leaves.

use favest_files::{Description, Target, Writer};
use favest_io::Precision;
use favest_meaning::{Quantity, Sites};

use super::*;

/// Writes `wind.nc`: on a grid of 30°, slice `k` has `k + 1` times the wind of
/// [`closed_forms`], unless `change` changes its values.
fn write_slices(folder: &Folder, slices: usize, change: impl Fn(usize, &mut [Values])) {
    let times: String = (0..slices).map(|time| format!("{time},0,0,1,1\n")).collect();
    folder.write("times.csv", "time,lat,lon,u,v\n".to_owned() + &times);
    let times = open(&folder.path("times.csv")).field().unwrap();
    let lats = (0..7).map(|row| 90.0 - 30.0 * f64::from(row));
    let angles: Vec<[f64; 2]> =
        lats.flat_map(|lat| (0..12).map(move |k| [30.0 * f64::from(k), lat])).collect();
    let forms: Vec<[f64; 8]> = angles.iter().map(|&at| closed_forms(at)).collect();
    let layout =
        times.layout().on_sites_of(Layout::list(Sites::Degrees(angles), None).in_degrees());
    let target = Target::new(Some(&folder.path("wind.nc")), &[""]).unwrap();
    let quantities = ["u", "v"].map(|name| Quantity::new(name, None)).into();
    let mut writer = Writer::new(
        Description {
            precision: Precision::Single,
            ..Description::new(target, layout, quantities)
        },
        1 << 30,
    )
    .unwrap();
    for slice in 0..slices {
        let mut wind = [4, 5].map(|k| Values {
            re: forms.iter().map(|at| (slice + 1) as f64 * (at[k] + at[k + 2])).collect(),
            im: None,
        });
        change(slice, &mut wind);
        writer.push(&wind).unwrap();
    }
    writer.finish().unwrap();
}

#[test]
fn every_batch_of_slices_gives_the_closed_forms() {
    let folder = Folder::new();
    write_slices(&folder, 101, |_, _| {});
    for (options, name) in [
        ("--threads 1", "a.nc"),
        ("--threads 3 --precision single", "b.nc"),
        ("--threads 1 --precision single", "c.npz"),
        ("--threads 1 --precision single --fit", "d.mat"),
    ] {
        folder.quiet(&format!("helmholtz wind.nc {options} -o {name}"));
        let layout = helmholtz::assert_matches_closed_forms(&folder, name, 6_371_200.0, 1e-5);
        assert_eq!(layout.slice_name(100), "time = 100");
    }
}

#[test]
fn a_flaw_in_a_later_batch_is_placed_and_told_once() {
    let folder = Folder::new();
    write_slices(&folder, 101, |slice, wind| {
        if slice == 70 || slice == 100 {
            wind[1].re[14] = -99999.0;
        }
    });
    let place = "\"v\", index [70, 1, 2] (lat 60, lon 60)";
    folder.refuses("helmholtz wind.nc --missing refuse --threads 1 -o out.nc", &[place, "missing"]);
    folder.refuses("forward wind.nc --threads 1 -o out.nc", &[place, "--missing smooth"]);
    assert!(!folder.path("out.nc").exists());
    let Printed { out, err } = folder.run("fit wind.nc --degree 2 --threads 1 -o out.nc");
    assert_says(&err, &[place]);
    assert_eq!(err.matches("left out").count(), 1, "{err}");
    assert_says(out.lines().nth(100).unwrap(), &["time = 100: relative residual"]);
}

#[test]
fn only_the_outputs_asked_for_are_written() {
    let folder = Folder::new();
    folder.quiet("forward @winds/classic.nc --engine native -o c.nc");
    for input in ["@winds/classic.nc", "c.nc --points gl:4"] {
        for asked in [&[0][..], &[1, 0, 1], &[3, 5], &[6, 2]] {
            let names: Vec<&str> = asked.iter().map(|&k| OUTPUTS[k]).collect();
            folder.quiet(&format!(
                "helmholtz {input} --radius 1 --outputs {} -o out.nc",
                names.join(",")
            ));
            for (k, name) in OUTPUTS.into_iter().enumerate() {
                assert_eq!(open(&folder.path("out.nc")).holds(name), asked.contains(&k), "{name}");
            }
            let (layout, slices) = folder.variables("out.nc", &names);
            for (values, &k) in slices[1].iter().zip(asked) {
                let expected: Vec<f64> =
                    layout.sites().degrees().iter().map(|&at| 2.0 * closed_forms(at)[k]).collect();
                assert_close(&values.re, &expected, 1e-12, OUTPUTS[k]);
            }
        }
    }
    let line = "helmholtz @winds/classic.nc --outputs curl";
    assert_says(&printed(line, folder.command(line).output().unwrap(), 2).err, &OUTPUTS);
}

#[test]
fn every_command_writes_single_precision_that_reads_back() {
    let folder = Folder::new();
    let precision = |name: &str, variable: &str| {
        open(&folder.path(name)).variables(&[variable]).unwrap().precision()
    };
    let stored = |name: &str| open(&folder.path(name)).coefficients().unwrap().precision();
    for extension in ["csv", "npz", "mat", "nc"] {
        let [c, fit, wind, parts] =
            ["c", "fit", "wind", "parts"].map(|n| format!("{n}.{extension}"));
        let single = "--precision single --engine native -o";
        folder.quiet(&format!("forward @winds/classic.nc {single} {c}"));
        folder.quiet(&format!(
            "adjoint {c} --points regular:9x16 --frame east-north {single} {wind}"
        ));
        folder.quiet(&format!("fit {wind} --degree 3 {single} {fit}"));
        folder.quiet(&format!("helmholtz {fit} --points gl:4 --radius 1 {single} {parts}"));
        helmholtz::assert_matches_closed_forms(&folder, &parts, 1.0, 1e-5);
        if ["npz", "nc"].contains(&extension) {
            let all =
                [stored(&c), stored(&fit), precision(&wind, "u"), precision(&parts, "vorticity")];
            assert_eq!(all, [Precision::Single; 4]);
        }
    }
    folder.quiet("helmholtz wind.nc -o double.nc");
    assert_eq!(precision("double.nc", "vorticity"), Precision::Double);
    // The solid rotation has the energy 4π/3, and the rule's weights are π/2.
    assert_says(&folder.quiet("spectrum @winds/classic.nc --precision single"), &[",4.1887903e0,"]);
    assert_says(&folder.quiet("rule gl:1 --precision single -o -"), &[",1.5707964\n"]);
    folder.refuses(
        "helmholtz wind.nc --radius 1e60 --precision single -o huge.nc",
        &["overflows single"],
    );
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupted_command_leaves_the_old_file_and_nothing_else() {
    use std::os::unix::process::ExitStatusExt;

    let folder = Folder::new();
    write_slices(&folder, 3000, |_, _| {});
    folder.write("out.nc", "old");
    // A shell's background job ignores SIGINT, and the command would inherit that.
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
    let ignored = u64::from_str_radix(ignored.trim(), 16).unwrap();
    for signal in [2, 15, 9].into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0) {
        // Its notes, one for each slice, fill the unread pipe, so the command cannot finish.
        let (notes, pipe) = std::io::pipe().unwrap();
        let mut command =
            folder.command("helmholtz wind.nc --fit --degree 2 --threads 1 -o out.nc");
        let mut child = command.stderr(pipe).spawn().unwrap();
        drop(command);
        let mut lines = std::io::BufRead::lines(std::io::BufReader::new(notes));
        // By this note the first batches have been written.
        assert!(lines.any(|line| line.unwrap().contains("time = 70:")));
        let kill = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!(folder.text("out.nc"), "old");
        assert_eq!(folder.0.path().read_dir().unwrap().count(), 3);
    }
}

/// The command wrote these files from the wind of [`closed_forms`], and they must never change.
#[test]
fn each_kind_of_file_that_was_written_is_read() {
    let wind = |degrees| {
        let [.., u_div_free, v_div_free, u_curl_free, v_curl_free] = closed_forms(degrees);
        [u_div_free + u_curl_free, v_div_free + v_curl_free]
    };
    for extension in ["csv", "npz", "mat", "nc"] {
        let stored = |kind: &str| open(&fixture(&format!("written/{kind}.{extension}")));
        let kinds = [
            ("single", 24, &[1.0][..], 1e-7),
            ("reduced", 28, &[1.0], 1e-14),
            ("labelled", 24, &[1.0, 2.0, 3.0, 4.0], 1e-14),
            ("missing", 24, &[1.0, f64::NAN], 1e-14),
        ];
        for (kind, points, factors, tolerance) in kinds {
            let (layout, slices) = slices(stored(kind).field().unwrap());
            let winds: Vec<[f64; 2]> = layout.sites().degrees().into_iter().map(wind).collect();
            assert_eq!((winds.len(), slices.len()), (points, factors.len()));
            for (factor, slice) in factors.iter().zip(slices) {
                let found = numbers(&[slice]);
                let component = |k: usize| winds.iter().map(move |wind| factor * wind[k]);
                let expected = Vec::from_iter(component(0).chain(component(1)));
                match factor.is_nan() {
                    true => assert!(found.iter().all(|value| value.is_nan())),
                    false => {
                        assert_close(&found, &expected, tolerance, &format!("{kind}.{extension}"))
                    }
                }
            }
        }
        let labelled = stored("labelled").field().unwrap();
        let labels = |slice| {
            Vec::from_iter(
                labelled
                    .layout()
                    .slice_coordinates(slice)
                    .into_iter()
                    .map(|(name, label)| format!("{name} {label}")),
            )
        };
        assert_eq!(labels(0)[..2], ["time 0", "member #1"], "{extension}");
        assert_eq!(labels(3)[..2], ["time 31.5", "member =A1"], "{extension}");

        for (index, name) in OUTPUTS.iter().enumerate().take(2) {
            let (layout, slices) = slices(stored("region").variables(&[name]).unwrap());
            let sites = layout.sites().degrees();
            assert_eq!((sites.len(), sites[7]), (30, [10.375, 40.625]));
            let expected = Vec::from_iter(sites.into_iter().map(|site| closed_forms(site)[index]));
            assert_close(&slices[0][0].re, &expected, 1e-6, name);
        }
    }
}
