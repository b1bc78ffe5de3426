//! The self-test as C, run against a netlist that is itself turned into C.

use super::{bist, sandbox, shell};

/// A program that runs the record `<name>_self_test`, and prints its verdict and signature.
fn processor(name: &str, bench: &str) -> String {
    let inside = |line: &'_ str| line[line.find('(').unwrap() + 1..line.len() - 1].to_owned();
    let ports =
        |kind: &str| Vec::from_iter(bench.lines().filter(|it| it.starts_with(kind)).map(inside));
    let (mut state, mut next, mut names, mut gates) = (vec![], vec![], vec![], String::new());
    for (net, gate) in bench.lines().filter_map(|line| line.split_once(" = ")) {
        let (kind, pins) = (gate.split('(').next().unwrap(), inside(gate));
        if kind == "DFF" {
            state.push(net.to_owned());
            next.push(pins);
            continue;
        }
        let operator = if kind.contains('X') {
            "^"
        } else if kind.contains("OR") {
            "|"
        } else {
            "&"
        };
        let not = if ["NAND", "NOR", "XNOR", "NOT"].contains(&kind) { "!" } else { "" };
        gates += &format!("{net} = {not}({});\n", pins.replace(',', operator));
        names.push(format!("{net} = 0"));
    }
    let stimulus = state.into_iter().chain(ports("INPUT")).enumerate();
    names.extend(stimulus.map(|(bit, net)| format!("{net} = in[{bit} / 8] >> {bit} % 8 & 1")));
    let response = next.into_iter().chain(ports("OUTPUT")).enumerate();
    let response = response.map(|(bit, net)| format!("out[{bit} / 8] |= {net} << {bit} % 8;"));
    format!(
        "#include <stdio.h>\n#include \"socdft_bist.h\"\nextern const struct socdft_bist {name}_self_test;
         static void apply(void *context, const uint8_t *in, uint8_t *out) {{
           int {};\n for (int pass = 0; pass < 9; pass++) {{ {gates} }}\n out[0] = out[1] = 0; {} }}
         int main(void) {{
           uint8_t in[2], out[2]; uint32_t signature[SOCDFT_BIST_WORDS];
           int passed = socdft_bist_run(&{name}_self_test, apply, 0, in, out, signature);
           printf(\"%d 32'h%08x\", passed, signature[0]); }}",
        names.join(", "),
        String::from_iter(response)
    )
}

#[test]
fn software_reaches_the_signature_of_the_hardware() {
    let sandbox = sandbox();
    for arguments in [
        "lock.bench --scheme hybrid --chains 3 --width 70",
        "lock.bench --scheme reseeding --patterns 4 --window 1 --width 11 --port-cells",
        "lock.bench --scheme random --patterns 99 --generator cellular --width 33",
        "lock.bench --scheme random --patterns 99 --form external --width 64",
        "compare.bench --scheme exhaustive",
        "arbiter.bench lock.bench --scheme broadcast --apply per-clock",
    ] {
        let figures = bist(&sandbox, &format!("{arguments} -o out"));
        let figures = figures["cores"].get(0).unwrap_or(&figures);
        let name = figures["name"].as_str().unwrap();
        let strict = "cc -std=c99 -Wall -Wextra -Wconversion -pedantic -Werror -c";
        shell(&sandbox, &format!("{strict} out/software/socdft_bist.c out/software/{name}_*.c"))
            .exits(0);
        let run = |bench: &str| {
            sandbox.write("main.c", processor(name, bench));
            shell(
                &sandbox,
                &format!("cc -Iout/software main.c socdft_bist.o {name}_*.o && ./a.out"),
            )
            .exits(0)
            .stdout
        };
        let bench = sandbox.read(&format!("{name}.bench"));
        assert_eq!(
            run(&bench),
            format!("1 {}", figures["signature"].as_str().unwrap()),
            "{arguments}"
        );
        assert!(run(&bench.replace("= OR(", "= AND(")).starts_with('0'));
    }
}
