//! The facade for build scripts.

use crate::harness::Sandbox;

fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("width.vh", "`define WIDTH 4\n")
        .write(
            "uart.v",
            "`include \"width.vh\"\nmodule uart (input [`WIDTH-1:0] d, output q);\nendmodule\n",
        )
        .write(
            "soc.yaml",
            "version: 1\nname: demo\ntam: { width: 2 }\ncores:\n  - name: uart\n    \
             rtl: { files: [uart.v], top: uart }\n    tests: [{ name: t, patterns: 3 }]\n",
        );
    sandbox
}

fn generate(sandbox: &Sandbox) -> Result<(), socdft::Error> {
    socdft::Spec::load(sandbox.path("soc.yaml"))?.plan(sandbox.path("out"))?.render()?.write()
}

#[test]
fn writes_what_the_command_writes() {
    let sandbox = project();
    generate(&sandbox).unwrap();
    sandbox.socdft(&["generate", "soc.yaml", "-o", "out", "--check"]).exits(0);
}

#[test]
fn names_every_input() {
    let sandbox = project();
    let spec = socdft::Spec::load(sandbox.path("soc.yaml")).unwrap();
    let inputs: Vec<_> = spec.inputs().collect();
    assert_eq!(inputs, ["soc.yaml", "uart.v", "width.vh"].map(|name| sandbox.path(name)));
}

#[test]
fn only_the_last_step_writes() {
    let sandbox = project();
    let spec = socdft::Spec::load(sandbox.path("soc.yaml")).unwrap();
    spec.plan(sandbox.path("out")).unwrap().render().unwrap();
    assert!(!sandbox.path("out").exists());
}

#[test]
fn keeps_a_hand_edit() {
    let sandbox = project();
    generate(&sandbox).unwrap();
    sandbox.write("out/rtl.f", "mine\n");
    let error: Box<dyn std::error::Error + Send + Sync> = generate(&sandbox).unwrap_err().into();
    assert!(error.to_string().contains("edited by hand"), "{error}");
    assert_eq!(sandbox.read("out/rtl.f"), "mine\n");
}
