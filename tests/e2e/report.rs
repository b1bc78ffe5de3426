//! `socdft report`, as Chromium lays it out.

use std::fs;

use serde_json::{Value, json};

use crate::harness::{Sandbox, repository};

/// What `tests/report/measure.js` finds in `page.html`, in a window of this width.
fn in_chromium(sandbox: &Sandbox, width: u32) -> Value {
    let script = fs::read_to_string(repository("tests/report/measure.js")).unwrap();
    sandbox.write(
        "measured.html",
        sandbox.read("page.html").replace("</body>", &format!("<script>{script}</script></body>")),
    );
    let (profile, size) = (
        format!("--user-data-dir={}", sandbox.path("profile").display()),
        format!("--window-size={width},900"),
    );
    let page = format!("file://{}", sandbox.path("measured.html").display());
    let offline = [
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ];
    let mut options =
        [&offline[..], &["--headless", "--disable-gpu", &profile, &size, "--dump-dom", &page]]
            .concat();
    // As root, Chromium starts only without its sandbox.
    options.extend((sandbox.tool("id", &["-u"]).stdout.trim() == "0").then_some("--no-sandbox"));
    let dom = sandbox.tool("chromium", &options).exits(0).stdout;
    serde_json::from_str(
        dom.split("<pre id=\"found\">").nth(1).unwrap().split("</pre>").next().unwrap(),
    )
    .unwrap()
}

#[test]
fn the_page_shows_the_plan_and_nothing_overlaps() {
    let (sandbox, spec) = (Sandbox::new(), repository("specs/demo.yaml"));
    let plan = sandbox.socdft(&["plan", &spec, "--json"]).exits(0).json();
    sandbox.socdft(&["report", &spec, "-o", "page.html"]).exits(0);
    let page = sandbox.read("page.html");
    assert!(
        !page.contains("<script") && !page.contains("src=") && page.matches("href=").count() == 1
    );
    for width in [1200, 500] {
        let found = in_chromium(&sandbox, width);
        assert_eq!(found["faults"], json!([]), "at {width}");
        // Each test's bars cover its cycles and its wires, to a rounding.
        let (cycles, wires) =
            (plan["test_cycles"].as_f64().unwrap(), plan["tam_width"].as_f64().unwrap());
        for test in plan["tests"].as_array().unwrap() {
            let drawn = &found["bars"]
                [format!("{}.{}", test["core"].as_str().unwrap(), test["test"].as_str().unwrap())];
            for key in ["start", "end"] {
                assert!(
                    (drawn[key].as_f64().unwrap() - test[key].as_f64().unwrap() / cycles).abs()
                        < 0.002,
                    "{test}"
                );
            }
            let taken = test["wires"].as_array().unwrap().len().max(1) as f64;
            assert!(
                (drawn["height"].as_f64().unwrap() - taken * 20f64.min(400.0 / wires)).abs() < 0.5,
                "{test}"
            );
        }
    }

    sandbox.write("page.html", page.replace("font-family=\"monospace\"", "font-size=\"60\""));
    assert_ne!(in_chromium(&sandbox, 1200)["faults"], json!([]));
}

#[test]
fn the_flip_flops_are_those_that_a_wrapper_must_have() {
    let sandbox = Sandbox::new();
    let core = "{ name: c, count: 2, inputs: 5, outputs: 7, width: 3, scan_chains: [9], tests: [{ name: t, patterns: 4 }] }";
    sandbox.write("a.yaml", format!("version: 1\nname: a\ntam: {{ width: 3 }}\ncores: [{core}]\n"));
    sandbox.socdft(&["report", "a.yaml"]).exits(0).says("wrote a.html");
    // The cells, the parallel bypass, the WIR's two stages with its update and its test mode, WBY, WSO and WSO's select.
    let flip_flops = 12 + 3 + (2 * 4 + 2) + 3;
    let page = sandbox.read("a.html");
    assert!(
        page.contains(&format!("<td>c_0, c_1</td><td>9</td><td>12</td><td>{flip_flops}</td>")),
        "{page}"
    );

    let without_yosys =
        ["PATH=/nowhere", "SOCDFT_CACHE=empty", env!("CARGO_BIN_EXE_socdft"), "report", "a.yaml"];
    sandbox.tool("env", &without_yosys).exits(0).says("install Yosys");
    assert!(sandbox.read("a.html").contains("were not counted"));
    sandbox.socdft(&["report", "a.yaml", "-o", "a.yaml"]).exits(2).says("in the way");
}

#[test]
fn the_bottleneck_is_named() {
    let core = |name: &str, chains: &str| {
        format!(
            "{{ name: {name}, scan_chains: [{chains}], tests: [{{ name: t, patterns: 50, power: 10 }}] }}"
        )
    };
    let cores = [core("a", "20, 20"), core("b", "20, 20"), core("c", "30")].join(", ");
    for (settings, bottleneck) in [
        ("tam: { width: 1 }", "is the TAM"),
        ("tam: { width: 9 }", "is core c: even at its fastest, it takes 1,580 of the 1,580 cycles"),
        ("tam: { width: 9 }\npower_limit: 10", "is power"),
        ("tam: { width: 9 }\nconflicts: [[a, c]]", "is the conflict of a and c"),
        ("tam: { width: 9 }\nprecedence: [[b, a, c]]", "is the order of tests from b.t to c.t"),
        ("tam: { width: 9 }\nresources: [{ name: pll, users: [a, b] }]", "is resource pll"),
        ("tam: { width: 9 }\npower_limit: 19", "No one limit explains"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("a.yaml", format!("version: 1\nname: a\n{settings}\ncores: [{cores}]\n"));
        sandbox.socdft(&["report", "a.yaml", "--no-area"]).exits(0);
        let page = sandbox.read("a.html");
        assert!(
            page.contains(bottleneck),
            "{settings}: {:?}",
            page.lines().find(|line| line.contains("\"bottleneck\""))
        );
    }
}

#[test]
fn the_picture_in_the_readme_is_current() {
    let (sandbox, picture) = (Sandbox::new(), repository("docs/schedule.svg"));
    let (spec, lock) = (repository("specs/demo.yaml"), repository("generated/demo/plan.json"));
    sandbox
        .socdft(&["report", &spec, "--plan", &lock, "--no-area", "--svg", "schedule.svg"])
        .exits(0);
    if std::env::var_os("SOCDFT_REDRAW").is_some() {
        fs::write(&picture, sandbox.read("schedule.svg")).unwrap();
    }
    assert!(
        fs::read_to_string(picture).is_ok_and(|old| old == sandbox.read("schedule.svg")),
        "run this test with SOCDFT_REDRAW=1"
    );
}
