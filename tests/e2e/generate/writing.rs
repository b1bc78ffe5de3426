//! What `generate` may and may not do to a folder.

use std::fs::{self, File};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::time::SystemTime;

use super::*;

const RECORD: &str = "out/socdft.sha256";

#[test]
fn only_files_that_change_are_touched() {
    let sandbox = generated();
    let (out, long_ago) = (sandbox.path("out"), SystemTime::UNIX_EPOCH);
    let before = contents(&out);
    for file in before.keys() {
        File::open(out.join(file)).unwrap().set_modified(long_ago).unwrap();
    }
    let touched = |file: &str| out.join(file).metadata().unwrap().modified().unwrap() != long_ago;
    generate(&sandbox, &[]).exits(0).says("up to date");
    assert!(!before.keys().any(|file| touched(file)));

    edit(&sandbox, "soc.yaml", "inputs: 4", "inputs: 5");
    generate(&sandbox, &[]).exits(0);
    assert!(touched("rtl/demo_uart_wrapper.v"));
    for (file, text) in contents(&out) {
        assert_eq!(touched(&file), before.get(&file) != Some(&text), "{file}");
    }
}

#[test]
fn only_our_own_stale_files_are_removed() {
    let sandbox = generated();
    sandbox.write("out/rtl/demo_mine.v", "mine").write("out/notes.txt", "mine");
    edit(&sandbox, "soc.yaml", "name: demo", "name: next");
    generate(&sandbox, &[]).exits(0).says("removed");
    let files = contents(&sandbox.path("out"));
    let left: Vec<_> = files.keys().filter(|file| file.contains("demo")).collect();
    assert_eq!(left, ["rtl/demo_mine.v"]);
    assert_eq!(files["notes.txt"], "mine");
    sandbox.tool("sh", &["-c", "cd out && sha256sum --check --strict socdft.sha256"]).exits(0);
}

#[test]
fn hand_edits_stop_the_run_before_it_writes() {
    let sandbox = generated();
    sandbox.write(DSP, "mine").write(GPIO, "mine too");
    drop_gpio(&sandbox);
    let before = contents(&sandbox.path("out"));
    generate(&sandbox, &[])
        .exits(2)
        .says("demo_dsp_wrapper.v` was edited by hand")
        .says("--force to remove");
    assert_eq!(contents(&sandbox.path("out")), before);

    generate(&sandbox, &["--force"]).exits(0);
    assert!(sandbox.read(DSP).contains("endmodule") && !sandbox.path(GPIO).exists());
}

#[test]
fn a_foreign_file_is_kept() {
    let sandbox = Sandbox::new();
    sandbox.write("soc.yaml", SPEC).write("out/rtl.f", "mine");
    generate(&sandbox, &[]).exits(2).says("not written by socdft");
    assert_eq!(contents(&sandbox.path("out")), [("rtl.f".into(), "mine".into())].into());
    sandbox.socdft(&["generate", "soc.yaml", "-o", "soc.yaml"]).exits(2).says("not a folder");
}

#[test]
fn an_input_is_kept_even_with_force() {
    let sandbox = Sandbox::new();
    sandbox.write("out/manifest.json", SPEC);
    let run = sandbox.socdft(&["generate", "out/manifest.json", "-o", "out/../out", "--force"]);
    run.exits(2).says("it is an input");
    assert_eq!(sandbox.read("out/manifest.json"), SPEC);
}

#[test]
fn a_stale_file_that_became_an_input_is_kept() {
    let sandbox = generated();
    let cores = sandbox.read("out/cores.f");
    let file = cores.lines().find(|file| file.contains("gpio")).unwrap();
    let top = Path::new(file).file_stem().unwrap().display();
    let core = format!("  - {{ name: pads, rtl: {{ files: [out/{file}], top: {top} }} }}\n#");
    edit(&sandbox, "soc.yaml", "  - { name: gpio", &core);
    generate(&sandbox, &["--force"]).exits(0);
    assert!(sandbox.path("out").join(file).exists() && !sandbox.path(GPIO).exists());
}

#[test]
fn a_checkout_with_crlf_is_no_edit() {
    let sandbox = generated();
    for (file, text) in contents(&sandbox.path("out")) {
        sandbox.write(&format!("out/{file}"), text.replace('\n', "\r\n"));
    }
    generate(&sandbox, &["--check"]).exits(0);
    drop_gpio(&sandbox);
    generate(&sandbox, &[]).exits(0);
    assert!(!sandbox.path(GPIO).exists() && sandbox.read(DSP).contains('\r'));
}

#[test]
fn a_bad_record_reaches_nothing_outside() {
    let sandbox = generated();
    let (good, text) = (sandbox.read(RECORD), sandbox.read(DSP));
    let sum = &good.lines().find(|line| line.ends_with("demo_dsp_wrapper.v")).unwrap()[..64];
    sandbox.write("outside/copy.v", &text).write("out/.git/config", &text);
    symlink("../outside", sandbox.path("out/link")).unwrap();
    let absolute = sandbox.path("outside/copy.v");
    let paths = [
        "../outside/copy.v",
        "rtl/../../outside/copy.v",
        absolute.to_str().unwrap(),
        "link/copy.v",
        "link",
        ".git/config",
        "rtl//demo_dsp_wrapper.v",
        "rtl",
        "",
    ];
    let mut record = paths.map(|path| format!("{sum}  {path}\n")).concat().into_bytes();
    record.extend(b"<<<<<<< HEAD\n\xff\0  \n");
    generate(sandbox.write(RECORD, record), &["--force"]).exits(0);
    for file in ["outside/copy.v", "out/link/copy.v", "out/.git/config", DSP] {
        assert_eq!(sandbox.read(file), text);
    }
    assert_eq!(sandbox.read(RECORD), good);
}

#[test]
fn links_in_the_folder_are_not_written_through() {
    let sandbox = generated();
    sandbox.write("outside.v", "mine");
    fs::remove_file(sandbox.path(DSP)).unwrap();
    symlink("../../outside.v", sandbox.path(DSP)).unwrap();
    generate(&sandbox, &[]).exits(2);
    generate(&sandbox, &["--force"]).exits(0);
    assert_eq!(sandbox.read("outside.v"), "mine");

    fs::rename(sandbox.path("out/rtl"), sandbox.path("elsewhere")).unwrap();
    symlink("../elsewhere", sandbox.path("out/rtl")).unwrap();
    generate(&sandbox, &["--force"]).exits(2).says("in the way");
}

/// Runs `generate` under a limit on the size of files, which fails a write as a full disk does.
fn generate_with_little_room(sandbox: &Sandbox, setup: &str) -> Run {
    let script = format!("{setup} ulimit -c 0; ulimit -f 2; exec \"$0\" generate soc.yaml -o out");
    sandbox.tool("sh", &["-c", &script, env!("CARGO_BIN_EXE_socdft")])
}

#[test]
fn a_failed_write_changes_nothing() {
    let sandbox = generated();
    let before = contents(&sandbox.path("out"));
    drop_gpio(&sandbox);
    generate_with_little_room(&sandbox, "trap '' XFSZ;").exits(2).says("cannot write");
    assert_eq!(contents(&sandbox.path("out")), before);
}

#[test]
fn a_run_that_is_killed_while_writing_is_mended() {
    let sandbox = generated();
    let before = contents(&sandbox.path("out"));
    drop_gpio(&sandbox);
    assert_eq!(generate_with_little_room(&sandbox, "").code, None);
    let (leftovers, visible): (BTreeMap<_, _>, _) =
        contents(&sandbox.path("out")).into_iter().partition(|(file, _)| file.starts_with('.'));
    assert!(!leftovers.is_empty());
    assert_eq!(visible, before);

    generate(sandbox.write("soc.yaml", SPEC), &[]).exits(0);
    assert_eq!(contents(&sandbox.path("out")), before);
}

#[test]
fn runs_at_once_leave_the_output_of_one() {
    let sandbox = Sandbox::new();
    let names = ["a", "b", "c", "d", "e", "f"];
    let run = |name: &str, flag| sandbox.socdft(&["generate", name, "-o", "out", "--replan", flag]);
    std::thread::scope(|scope| {
        for name in names {
            sandbox.write(name, SPEC.replace("name: demo", &format!("name: {name}")));
            scope.spawn(move || run(name, "--depfile=out.d").exits(0));
        }
    });
    assert_eq!(names.iter().filter(|name| run(name, "--check").code == Some(0)).count(), 1);
    let files = contents(&sandbox.path("out"));
    assert_eq!(files.keys().filter(|file| file.ends_with("_top.v")).count(), 1);
}

#[test]
fn permissions_follow_the_umask() {
    let sandbox = Sandbox::new();
    let script = "umask 002; exec \"$0\" generate soc.yaml -o out --depfile out/out.d";
    sandbox.write("soc.yaml", SPEC);
    sandbox.tool("sh", &["-c", script, env!("CARGO_BIN_EXE_socdft")]).exits(0);
    let mode = |file| sandbox.path(file).metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!([DSP, RECORD, "out/out.d", "out/rtl"].map(mode), [0o664, 0o664, 0o664, 0o775]);
}
