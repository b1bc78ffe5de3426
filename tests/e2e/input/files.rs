//! Every file that a command writes is whole, and takes the place of nothing of the user's.

use std::fs;
use std::os::unix::fs::symlink;

use super::*;

const NETLIST: &str = "specs/rtl/arbiter.bench";

/// Each takes a file's name, and has an input.
const WRITERS: [(&str, &str); 9] = [
    ("atpg specs/rtl/arbiter.bench -o", NETLIST),
    ("atpg specs/rtl/arbiter.bench --list", NETLIST),
    ("faultsim specs/rtl/arbiter.bench --random 9 --list", NETLIST),
    ("bist specs/rtl/arbiter.bench --scheme random --patterns 9 --list", NETLIST),
    ("explore chip.yaml --svg", "chip.yaml"),
    ("report chip.yaml --no-area -o", "chip.yaml"),
    ("report chip.yaml --no-area -o /dev/null --svg", "chip.yaml"),
    ("export stil chip.yaml -o", "chip.yaml"),
    ("sim chip.yaml --vcd", "chip.yaml"),
];

/// A limit on the size of files fails a write as a full disk does, or else kills the run.
fn with_no_room(sandbox: &Sandbox, kills: bool, command: &str) -> Run {
    let trap = if kills { "" } else { "trap '' XFSZ;" };
    shell(sandbox, &format!("{trap} ulimit -f 0; TMPDIR=$PWD exec \"$0\" {command}"), &[])
}

fn names(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(sandbox.path(folder)).unwrap();
    entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect()
}

#[test]
fn a_file_is_replaced_whole_and_only_by_its_like() {
    let sandbox = sandbox();
    run(&sandbox, "generate chip.yaml").exits(0);
    for (index, (command, input)) in WRITERS.into_iter().enumerate() {
        let file = format!("{index}/result");
        for kept in [input, &file, "generated/chip/rtl/chip_top.v"] {
            let before = sandbox.write(&file, "mine\n").read(kept);
            run(&sandbox, &format!("{command} {kept}")).exits(2).says("in the way");
            assert_eq!(sandbox.read(kept), before);
        }
        let command = format!("{command} {file}");
        run(sandbox.write(&file, ""), &command).exits(0);
        let whole = sandbox.read(&file);
        with_no_room(&sandbox, false, &command).exits(2).says("cannot write");
        assert_eq!(with_no_room(&sandbox, true, &command).code, None);
        assert_eq!(sandbox.read(&file), whole);
        run(&sandbox, &command).exits(0);
        assert_eq!(names(&sandbox, &index.to_string()), ["result"]);
    }
}

#[test]
fn streams_and_links_are_written_through() {
    let sandbox = sandbox();
    run(&sandbox, "export stil chip.yaml -o /dev/stdout").exits(0).says("PatternExec");
    symlink("real", sandbox.write("real", "").path("link")).unwrap();
    run(&sandbox, "export stil chip.yaml -o link").exits(0);
    assert!(sandbox.path("link").is_symlink() && sandbox.read("real").starts_with("STIL"));
    run(&sandbox, &format!("atpg {NETLIST} -o both --list both")).exits(2).says("in the way");
}

#[test]
fn a_reader_that_has_left_is_no_error() {
    let sandbox = sandbox();
    for command in ["schema", "--help", "plan chip.yaml", "export stil chip.yaml -o /dev/stdout"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut socdft = std::process::Command::new(env!("CARGO_BIN_EXE_socdft"));
        socdft.args(command.split(' ')).current_dir(sandbox.path("."));
        let status = socdft.stderr(writer.try_clone().unwrap()).stdout(writer).status().unwrap();
        assert_eq!(status.code(), Some(0), "{command}");
    }
}

#[test]
fn the_folders_of_scan_and_bist_are_guarded() {
    let sandbox = sandbox();
    let scan = format!("scan {NETLIST} --chains 1 -o scan");
    let bist = format!("bist {NETLIST} --scheme random --patterns 9 -o bist");
    for (command, file) in [(&scan, "scan/arbiter_scan.v"), (&bist, "bist/rtl.f")] {
        run(&sandbox, command).exits(0);
        let whole = sandbox.read(file);
        let other = command.replace("--chains 1", "--chains 2").replace(" 9 ", " 8 ");
        with_no_room(&sandbox, false, &other).exits(2).says("cannot write");
        assert_eq!(sandbox.read(file), whole);
        let refused = run(sandbox.write(file, "mine"), command).exits(2).says("edited by hand");
        assert!(!refused.stderr.contains("--force") && sandbox.read(file) == "mine");
    }
    run(&sandbox, "scan specs/rtl/lock.bench --chains 1 -o scan").exits(0);
    assert_eq!(sandbox.read("scan/arbiter_scan.v"), "mine");
}

#[test]
fn a_foreign_plan_is_kept() {
    let sandbox = sandbox();
    sandbox.write("out/plan.json", "{ \"holiday\": true }");
    run(&sandbox, "generate chip.yaml -o out --replan").exits(2).says("not written by socdft");
}
