//! Work beyond the stated limits, the memory or the disk: it gets an error, and leaves no trace.

use std::fs::File;

use super::*;

impl Folder {
    /// Runs a command that must fail after this shell `setup`, and returns its message.
    #[track_caller]
    fn failure_after(&self, setup: &str, line: &str) -> String {
        let (command, mut shell) = (self.command(line), Command::new("sh"));
        shell.args(["-c", &format!("{setup} && exec \"$@\""), "sh"]).arg(command.get_program());
        let output = shell.args(command.get_args()).current_dir(self.0.path()).output().unwrap();
        printed(line, output, 1).err
    }

    fn file_count(&self) -> usize {
        self.0.path().read_dir().unwrap().count()
    }
}

const LITTLE_MEMORY: &str = "ulimit -v 2000000";
/// One block, which is 512 or 1024 bytes, depending on the shell.
const LITTLE_DISK: &str = "ulimit -f 1";

#[test]
fn oversized_work_is_refused_under_a_memory_limit() {
    let folder = Folder::new();
    folder.write("huge.csv", "l,m,curl_free,div_free\n15000,0,1,1\n");
    folder.write("huge.mat", "# name: T\n# type: matrix\n# rows: 3\n# columns: 100000000\n");
    File::create(folder.path("long.csv")).unwrap().set_len(3 << 29).unwrap();
    for line in [
        "helmholtz @refused/absurd.nc",
        "forward huge.mat",
        "forward long.csv",
        "adjoint huge.csv --points gl:3",
        "forward @winds/classic.nc --degree 15000",
        "fit @winds/classic.nc --degree 15000",
        "spectrum @written/coefficients.csv --degree 15000",
        "adjoint @written/coefficients.csv --points healpix:4096",
        "helmholtz @winds/classic.nc --points regular:9001x18000",
        "rule healpix:8192 -o points.npz",
        "plot healpix:8192 -o points.png",
    ] {
        assert_says(&folder.failure_after(LITTLE_MEMORY, line), &["MB", "memory"]);
    }
}

#[test]
fn each_stated_limit_is_named() {
    let folder = Folder::new();
    File::create(folder.path("long.csv")).unwrap().set_len(3 << 30).unwrap();
    folder.write("weights.csv", "x,y,z,tx,ty,tz,weight\n1,0,0,0,1,0,1e19\n-1,0,0,0,1,0,6\n");
    folder.write("coefficients.csv", "l,m,curl_free,div_free\n1,0,1e281,0\n");
    for (line, words) in [
        ("forward @winds/classic.nc --degree 20001", "1 to 20000"),
        ("forward @winds/classic.nc --threads 1025", "to 1024"),
        ("forward weights.csv --degree 1", "larger than 1e18"),
        ("adjoint coefficients.csv --points gl:2", "larger than 1e280"),
        ("rule regular:40002x4", "to 40001"),
        ("rule reduced:2000000000", "to 2147483647"),
        ("rule design:1003", "to 1001"),
        ("forward long.csv", "at most 2 GiB"),
        ("helmholtz @refused/oversized/endless_slices.nc -o out.mat", "2 GiB in one variable"),
    ] {
        assert_says(&folder.failure_after(LITTLE_MEMORY, line), &[words]);
    }
}

#[test]
fn an_endless_input_is_cut_off() {
    let message = Folder::new().failure_after("ulimit -v 600000", "forward /dev/zero");
    assert_says(&message, &["/dev/zero", "more than", "MB of text"]);
}

#[test]
fn one_long_label_does_not_swell_the_output() {
    let folder = Folder::new();
    let label = |k: usize| if k == 0 { "x".repeat(1 << 20) } else { format!("m{k}") };
    let rows: String = (0..4000).map(|k| format!("{},1,0,1,1\n", label(k))).collect();
    folder.write("members.csv", "member,l,m,curl_free,div_free\n".to_owned() + &rows);
    for name in ["out.nc", "out.npz"] {
        let line = format!("adjoint members.csv --points gl:1 --engine native -o {name}");
        assert_says(&folder.failure_after(LITTLE_MEMORY, &line), &["\"member\"", "1048576 bytes"]);
    }
}

#[test]
fn an_output_that_no_disk_holds_is_refused_at_once() {
    let folder = Folder::new();
    for output in ["-o out.nc", "-o out.npz", "-o out.csv", ""] {
        let line = format!("helmholtz @refused/oversized/endless_slices.nc {output}");
        let message = folder.failure_after(&format!("{LITTLE_MEMORY} && {LITTLE_DISK}"), &line);
        assert_says(&message, &["MB of disk space", "are free"]);
        assert_eq!(folder.file_count(), 0);
    }
}

#[test]
fn a_write_that_fails_leaves_the_old_file_and_nothing_else() {
    for (line, name) in [
        ("helmholtz @winds/classic.nc", "out.nc"),
        ("helmholtz @winds/classic.nc", "out.npz"),
        ("helmholtz @winds/classic.nc", "out.mat"),
        ("helmholtz @winds/classic.nc", "out.csv"),
        ("spectrum @written/coefficients.csv --degree 200", "out.csv"),
        ("spectrum @winds/classic.nc", "out.png"),
        ("plot gl:3", "out.svg"),
    ] {
        let folder = Folder::new();
        folder.write(name, "old");
        let message = folder.failure_after(LITTLE_DISK, &format!("{line} -o {name}"));
        assert_says(&message, &[&format!("cannot write {name}"), "too large"]);
        assert_eq!((folder.text(name), folder.file_count()), ("old".to_owned(), 1));
    }
}

#[test]
fn a_full_standard_output_is_an_error() {
    let failure = |line| Folder::new().failure_after("exec >/dev/full", line);
    assert_says(&failure("helmholtz @winds/classic.nc"), &["standard output", "No space"]);
    for line in ["spectrum @winds/classic.nc", "rule gl:3"] {
        assert_says(&failure(line), &["No space"]);
    }
}

#[test]
fn a_full_temporary_folder_is_named() {
    let folder = Folder::new();
    // Each component has over 4 MiB, and so is not kept in memory.
    let large = "adjoint @written/coefficients.csv --points regular:601x900 --engine native";
    folder.run(&format!("{large} --frame east-north -o wind.npz"));
    for line in [large, "spectrum wind.npz --degree 1"] {
        let message = folder.failure_after(&format!("export TMPDIR=. && {LITTLE_DISK}"), line);
        assert_says(&message, &["cannot write a temporary file in .", "too large", "TMPDIR"]);
        assert_eq!(folder.file_count(), 1);
    }
}

#[test]
fn a_failed_report_leaves_both_older_files() {
    let folder = Folder::new();
    folder.write("in.csv", wind_table(random_points(40)));
    let outputs = ["c.csv", "r.json"];
    outputs.iter().for_each(|name| folder.write(name, "old"));
    let line = "fit in.csv -L 4 -o c.csv --report r.json";
    assert_says(&folder.failure_after(LITTLE_DISK, line), &["r.json"]);
    assert_eq!(outputs.map(|name| folder.text(name)), ["old"; 2]);
}
