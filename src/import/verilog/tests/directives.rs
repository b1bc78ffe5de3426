//! The preprocessor.

use std::fs;

use super::*;

pub(super) const MACROS: &str = r#"
`timescale 10 ns/1ps
`default_nettype none
`define W 8 // the width
`define MAX(a, b) ((a) > (b) ? (a) : (b))
`define PORT(name, width = `W, direction = input) \
  direction [width-1:0] name``_i // a comment that goes on \
  /* and on */
`define QUOTE(x) `"x: `\`"`W`\`"`"
`define SAME(x) "x"
`define GONE
`undef GONE
`define IF_W(x) `ifdef W x `else wrong `endif
`celldefine
module m (
  `PORT(a),
  `PORT(b, `MAX(2, `MAX({2'd1, 1'b1}, 1)), output),
`ifdef GONE
  `define HIDDEN `endif
  `ifdef W input `UNKNOWN, `else input wrong, `endif
`elsif W
  input [`W'd3:4'h`W] c,
`else
  input wrong,
`endif
`ifndef GONE `IF_W(input d), `endif
  input [`QUOTE(y) == "y: \"8\"" : `SAME(y) == "x"] e, // `UNKNOWN
  input [`__LINE__:0] f
);
`pragma protect begin_protected
  /* endmodule `x
`pragma protect end_protected
endmodule
`endcelldefine `resetall `timescale 1ns / 1ns
"#;

#[test]
fn macros_and_conditions_shape_a_header() {
    assert_eq!(
        ports(MACROS),
        "input [7:0] a_i, output [2:0] b_i, input [3:8] c, input d, input [1:1] e, input [28:0] f"
    );
    assert_eq!(library(MACROS).unwrap().timescale, Some(Timescale { unit: -8, precision: -12 }));
}

#[test]
fn bad_directives_are_refused_where_they_stand() {
    for (text, words, place) in [
        ("module m(input [`W:0] a); endmodule", "`W` is not defined", "`W"),
        ("`define A `B\nmodule m; `A endmodule", "`B` is not defined", "`A end"),
        ("`define P input real r\nmodule m(`P); endmodule", "`r` is a real", "`P)"),
        ("`define F(a, b) a\n`F(1)", "wrong number", "`F(1)"),
        ("`define F(a) a\n`F(1, 2)", "wrong number", "`F(1"),
        ("`define F(a) a\n`F(1", "never end", "`F(1"),
        ("`include \"absent.vh\"", "`absent.vh`", "`include"),
        ("`ifdef A\nmodule m; endmodule", "never ends", "`ifdef"),
        ("`endif", "follows no", "`endif"),
        ("`timescale 2ns/1ps", "not a time scale", "`timescale"),
        ("module m; /* endmodule", "never ends", "/*"),
        ("module m; (* a endmodule", "never ends", "(*"),
    ] {
        assert_refused(text, words, place);
    }
}

#[test]
fn includes_are_found_and_listed() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, text).unwrap();
        path
    };
    let far = write("include/far.vh", "localparam FAR = `GIVEN;\r\n");
    let near = write("rtl/near.vh", "`include \"far.vh\"\n`define NEAR 2");
    let first = write("rtl/first.v", "`define S(x) `\"x.vh`\"\n`include `S(near)");
    let second = write("rtl/m.v", "`include \"far.vh\"\nmodule m(input [FAR:`NEAR] a); endmodule");
    let folders = ["include", "rtl"].map(|name| folder.path().join(name));
    let defines = [("GIVEN".to_owned(), "5".to_owned())];
    let library = Library::read(&[first, second], &folders[..1], &defines).unwrap();
    assert_eq!(shown(&library.ports("m", &[]).unwrap()), "input [5:2] a");
    assert_eq!(library.included, [near, far]);
    assert_eq!(library.include_dirs, folders);

    let endless = write("endless.v", "`include \"endless.v\"");
    let error = Library::read(&[endless], &[], &[]).unwrap_err();
    assert!(error.to_string().contains("includes nest more than"), "{error}");
    for level in 0..40 {
        write(&format!("{level}.v"), &format!("`include \"{}.v\"\n", level + 1).repeat(2));
    }
    write("40.v", "");
    let error = Library::read(&[folder.path().join("0.v")], &[], &[]).unwrap_err();
    assert!(error.to_string().contains("yield more than"), "{error}");
}
