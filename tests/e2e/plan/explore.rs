//! `socdft explore`.

use crate::harness::Sandbox;

fn chip() -> Sandbox {
    let core = "{ name: c, count: 2, inputs: 8, tests: [{ name: t, patterns: 10, power: 1.5 }] }";
    super::spec("width: 4", &format!("cores: [{core}]"))
}

#[test]
fn each_row_is_what_plan_gives() {
    let sandbox = chip();
    let csv =
        sandbox.socdft(&["explore", "soc.yaml", "--tam-widths", "16,1..5:2", "--csv"]).exits(0);
    let rows: Vec<Vec<_>> = csv.stdout.lines().map(|row| row.split(',').collect()).collect();
    assert_eq!(Vec::from_iter(rows.iter().map(|row| row[0])), ["tam_width", "1", "3", "5", "16"]);
    for row in &rows[1..] {
        let plan = sandbox.socdft(&["plan", "soc.yaml", "--json", "--tam-width", row[0]]).json();
        for column in [1, 2, 4] {
            assert_eq!(plan[rows[0][column]].to_string(), row[column]);
        }
    }
}

#[test]
fn a_sweep_of_power_shows_where_there_is_no_plan() {
    let sandbox = chip();
    let args = ["explore", "soc.yaml", "--power-limits", "1..3", "--svg", "plot.svg"];
    let run = sandbox.socdft(&args).exits(0).says("no plan at 1: test `t` of core `c` draws 1.5");
    let run = run.says("power limit  test cycles  lower bound  gap %  total cycles  peak power");
    run.says("1 | no plan").says(&format!("2 |{} 60", "#".repeat(72))).says("# 50\n");
    assert_eq!(sandbox.read("plot.svg").matches("<circle").count(), 2);
    let parse = "import sys, xml.dom.minidom as xml; xml.parse(sys.argv[1])";
    sandbox.tool("python3", &["-c", parse, "plot.svg"]).exits(0);
}

#[test]
fn bad_sweeps_are_refused() {
    let sandbox = chip();
    sandbox.socdft(&["explore", "soc.yaml"]).exits(0).says("\n8 |");
    for (flag, list, complaint) in [
        ("--tam-widths", "8..2", "holds no value"),
        ("--tam-widths", "1..8:0", "holds no value"),
        ("--tam-widths", "1..4000", "more than 1000"),
        ("--tam-widths", "x", "not a width"),
        ("--tam-widths", "0", "cannot be 0"),
        ("--power-limits", "1", "above the power limit"),
        ("--svg", "no/such/folder.svg", "cannot write"),
    ] {
        sandbox.socdft(&["explore", "soc.yaml", flag, list]).exits(2).says(complaint);
    }
}
