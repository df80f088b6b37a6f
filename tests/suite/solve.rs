//! The `solve` example's flags and output, which users' scripts rely on.

use std::path::Path;

use approx::assert_abs_diff_eq;
use clap::Parser;
use serde_json::Value;

use crate::catalogue::Fallible;
use crate::command::{self, Arguments};

/// What it prints. A file's name is taken to be in the tests' own folder.
fn solve(flags: &str) -> Fallible<String> {
    let is_file = |word: &str| [".csv", ".svg", ".vti"].iter().any(|ending| word.ends_with(ending));
    let words = flags.split_whitespace().map(|word| {
        if is_file(word) { Path::new(env!("CARGO_TARGET_TMPDIR")).join(word) } else { word.into() }
    });
    let (arguments, mut out) =
        (Arguments::try_parse_from(["solve".into()].into_iter().chain(words))?, Vec::new());
    let ending = command::solve(&arguments, &mut out, &mut std::io::sink());
    assert!(ending.is_ok() || out.is_empty(), "{flags} printed a result, and then failed");
    ending.and_then(|()| Ok(String::from_utf8(out)?))
}

fn json(flags: &str) -> Value {
    serde_json::from_str(&solve(&format!("--json {flags}")).unwrap()).unwrap()
}

#[test]
fn it_summarises_sod_and_checks_it() {
    let text = solve("--check --scheme cos2").unwrap();
    assert!(
        text.starts_with("sod on 200 cells") && text.contains("pass  COS2 stability"),
        "{text}"
    );
    let text = solve("--check").unwrap();
    assert!(text.contains("pass  hyperbolic") && !text.contains("COS2 stability"), "{text}");
}

#[test]
fn any_flag_of_the_papers_schemes_selects_them() {
    let error = |flags| json(flags)["l1_error"].as_f64().unwrap();
    for flags in ["--limit component", "--aleph 0.5", "--kappa 1"] {
        assert!(error(flags) == error("--scheme cos2") && error(flags) > error(""));
    }
}

#[test]
fn json_has_every_field_and_null_for_unknown_errors() {
    let record = json(
        "--problem density-wave --cells 64 --scheme cos1 --aleph 0.4 --kappa 0.5 --courant 0.5 --steps 7 --repeat 2 --threads 1 --check",
    );
    assert!(
        record["problem"] == "density-wave"
            && record["cells"] == 64
            && record["steps"] == 7
            && record["cfl"] == 0.5
    );
    assert!(
        ["t", "seconds", "ns_per_cell_step", "l1_error", "min", "max"].iter().all(|field| record
            [field]
            .as_f64()
            .unwrap()
            > 0.0)
    );
    assert!(record["tv_excess"].as_f64().unwrap() < 0.0);
    let record = json("--problem brio-wu --cells 50");
    assert!(record["t"] == 0.1 && record["l1_error"].is_null() && record["tv_excess"].is_null());
}

#[test]
fn the_dump_and_the_plot_hold_the_result() {
    let record = json(
        "--problem lax --cells 50 --limit two-stage --aleph-min 0.1 --dump lax.csv --plot lax.svg",
    );
    let read =
        |name| std::fs::read_to_string(Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)).unwrap();
    let table = read("lax.csv");
    assert!(
        table.starts_with("x,q0,q1,q2,exact0,exact1,exact2\n")
            && read("lax.svg").contains("lax: ℵ")
    );
    let rows = table
        .lines()
        .skip(1)
        .map(|line| line.split(',').map(|number| number.parse().unwrap()).collect::<Vec<f64>>());
    let error: f64 = rows.map(|row| (row[1] - row[4]).abs() / 50.0).sum();
    assert_abs_diff_eq!(error, record["l1_error"].as_f64().unwrap(), epsilon = 1e-15);
}

#[test]
fn a_field_is_measured_drawn_and_dumped_with_its_first_axis_fastest() {
    let record = json("--problem vortex --cells 64 --steps 4");
    assert!(record["cells"] == 64 && record["l1_error"].as_f64().unwrap() < 0.01);
    let slow = json("--problem gresho --mach 0.01 --cells 20 --steps 3");
    assert!(slow["t"].as_f64().unwrap() < 2e-3 && slow["l1_error"].as_f64().unwrap() < 1e-4);
    assert!(json("--problem noh --cells 12")["max"].as_f64().unwrap() > 12.0);
    let reflected = json("--problem double-mach --cells 12");
    assert_abs_diff_eq!(reflected["min"].as_f64().unwrap(), 1.4, epsilon = 1e-12);
    assert!((12.0..23.0).contains(&reflected["max"].as_f64().unwrap()));
    for problem in [
        "forward-step --plot step.svg",
        "quadrants --scheme nt",
        "implosion --symmetric",
        "radial-dam-break --plot map.svg",
    ] {
        assert!(json(&format!("--cells 12 --problem {problem}"))["l1_error"].is_null());
    }
    let read = |name| std::fs::read(Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)).unwrap();
    assert!(String::from_utf8(read("map.svg")).unwrap().contains("data:image/png"));

    json("--problem blast-3d --cells 20 --steps 1 --dump blast.vti");
    let file = read("blast.vti");
    let start = file.windows(3).position(|bytes| bytes == b">\n_").unwrap() + 3;
    let words = file[start..].as_chunks::<8>().0;
    assert_eq!(u64::from_le_bytes(words[4 * 8001]), 8 * 8000);
    let energy =
        |[i, j, k]: [usize; 3]| f64::from_le_bytes(words[4 * 8001 + 1 + i + 20 * j + 400 * k]);
    assert!(energy([8, 5, 11]) > 10.0 && energy([11, 5, 8]) < 10.0 && energy([8, 11, 5]) < 1.0);
}

#[test]
fn a_gradient_adds_its_result_time_and_sums() {
    let record = json("--gradient --cells 100 --repeat 2");
    assert_abs_diff_eq!(record["gradient_sums"][0].as_f64().unwrap(), 0.37216, epsilon = 4e-3);
    assert!(
        record["result"].as_f64().unwrap() > 0.1
            && record["gradient_seconds"].as_f64().unwrap() > 0.0
    );
    let plane = json("--gradient --problem sedov-rz --cells 8 --steps 2");
    assert_eq!(plane["gradient_sums"].as_array().unwrap().len(), 5);
    assert!(
        json("").get("result").is_none()
            && solve("--gradient --cells 20").unwrap().contains("runs")
    );
}

#[test]
fn bad_flags_fail_with_a_reason() {
    let cases = [
        ("--aleph NaN", "aleph"),
        ("--courant -1", "Courant"),
        ("--cells 99999999999", "limit"),
        ("--steps 0", "steps"),
        ("--tau 1", "source"),
        ("--scheme nt --kappa 0.5", "--kappa"),
        ("--problem toro2 --scheme cos2 --no-guard", "not admissible"),
        ("--problem vortex --check", "one dimension"),
        ("--problem vortex --dump vortex.csv", ".vti"),
        ("--problem blast-3d --cells 2000", "limit"),
        ("--mach 0.1", "gresho"),
        ("--problem noh --mach 0.1", "gresho"),
        ("--problem gresho --mach 0", "positive"),
        ("--symmetric", "dimensions"),
        ("--dump no/such/folder.csv", "cannot write"),
    ];
    for (flags, reason) in cases {
        let message = solve(flags).expect_err(flags).to_string();
        assert!(message.contains(reason), "{flags}: {message}");
    }
}
