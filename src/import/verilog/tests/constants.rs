//! Parameters, expressions and constant functions.

use super::*;

pub(super) const DECLARATIONS: &str = r#"
  parameter [3:0] CUT = 8'hf5, ALSO = 17;
  parameter signed [3:0] MINUS = 4'he;
  parameter [0:7] UP = 8'b1100_0000;
  localparam NAME = "FAST", BROKEN = 1 / 0, REAL = 1.5e3, ODD = a ##1 b;
  localparam int WIDTHS [3] = '{8, 16, 24};
  typedef struct packed { int unsigned xlen; logic [3:0] ways; bit fpu; } config_t;
  localparam config_t CONFIG = '{xlen: 64, default: '1};
  enum {ZERO, FIVE = 5, SIX} state;
  function integer clog2;
    input value; integer value;
    begin
      value = value - 1;
      for (clog2 = 0; value > 0; clog2 = clog2 + 1) value = value >> 1;
    end
  endfunction
  function automatic int factorial(input int n = 4);
    if (n < 2) return 1; else return n * factorial(n - 1);
  endfunction
  function automatic logic [7:0] reversed(logic [7:0] x);
    for (int i = 0; ; i++) reversed[i] = x[7 - i];
  endfunction
  function automatic config_t built(int n);
    config_t c = '0;
    localparam STEP = 2;
    while (1) begin : grow
      c.xlen += STEP;
      if (c.xlen < n) continue;
      break;
    end : grow
    repeat (3) c.ways[1:0]++;
    unique case (n) 1, 2: c.fpu = 0; default: c.fpu = 1; endcase
    $display("built");
    return c;
  endfunction
"#;

fn module(bound: &str) -> String {
    format!("module m(p); {DECLARATIONS} input [{bound} : 0] p; endmodule")
}

#[test]
fn expressions_follow_the_rules_of_size_and_sign() {
    for (expression, value) in [
        ("1 + 2 * 3 ** 2 - 8 / 3 % 2", 19),
        ("-7 / 2 + -7 % 2", -4),
        ("2 ** -1 + -1 ** -3", -1),
        ("4'hf + 4'h1", 0),
        ("4'hf + 4'h1 + 0", 16),
        ("{4'hf + 4'h1} + 0", 0),
        ("(4'hf + 4'h1) >> 1", 0),
        ("-1 < 1", 1),
        ("-1 < 1'b1", 0),
        ("4'sb1000 >>> 1", -4),
        ("4'b1000 >>> 1", 4),
        ("4'sb1111 + 8'd0", 15),
        ("4'sb1111 + 8'sd0", -1),
        ("1 << 40", 0),
        ("(128'd1 << 100) >> 98", 4),
        ("~4'd1", 14),
        ("{&4'hf, ~&4'hf, |4'h0, ~|4'h0, ^3'd7, ~^3'd7, !2}", 0b100_1100),
        ("4'd12 & 4'd10 | 4'd1 ^ 4'd3 ~^ 4'd0", 13),
        ("1 == 4'd1?8:4", 8),
        ("0 ? 1 : 0 ? 2 : 3", 3),
        ("8 'h 1_F + 'o17 + 'b11", 49),
        ("{2{2'b10}} + {{0{1'b1}}, 1'b1}", 11),
        ("4'd0 | '1", 15),
        ("\"\\101\" + (NAME == \"FAST\")", 66),
        ("$signed(2'b11) + signed'(2'b10) + 0", -3),
        ("$unsigned(-2'sd1)", 3),
        ("3'(CUT + 4) + byte'(9'h101)", 2),
        ("$clog2(0) + $clog2(1) + $clog2(8) + $clog2(9)", 7),
        ("$bits(logic [2:0][1:0]) + $bits(NAME) + $size(WIDTHS)", 41),
        ("CUT inside {1, [4:6]}", 1),
        ("CUT + ALSO", 6),
        ("MINUS", -2),
        ("{UP[0], UP[1:2], CUT[0 +: 2], CUT[3 -: 2]}", 0b110_0101),
        ("WIDTHS[0] + WIDTHS[2] / 8", 11),
        ("CONFIG.xlen + CONFIG.ways", 79),
        ("ZERO + SIX", 6),
        ("CUT > 0 || BROKEN", 1),
        ("CUT > 0 ? 2 : BROKEN", 2),
        ("clog2(1000)", 10),
        ("factorial(5) + factorial()", 144),
        ("built(7)", 8 << 5 | 3 << 1 | 1),
    ] {
        let expected = format!("input [{value}:0] p");
        assert_eq!(ports(&module(expression)), expected, "{expression}");
    }
}

#[test]
fn a_constant_that_a_port_needs_must_have_a_value() {
    for (expression, words, place) in [
        ("BROKEN", "divides by zero", "/ 0"),
        ("REAL", "not a whole number", "1.5e3"),
        ("ODD", "expected an operator", "##1"),
        ("4'b10x1", "not a whole number", "4'b10x1"),
        ("CUT[4]", "outside the range [3:0]", "[4]"),
        ("reversed(1)", "expected an expression", "; i++"),
        ("$random(1)", "`$random` is not evaluated", "$random"),
        ("40'h1_0000_0000", "does not fit", "40'h"),
        ("MISSING", "named `MISSING`", "MISSING"),
    ] {
        assert_refused(&module(expression), words, place);
    }
    assert_refused("module m #(A = B, B = A) (input [A:0] p); endmodule", "on itself", "A = B");
    assert_refused("module m #(int N) (input [N:0] p); endmodule", "no default", "N)");
}

#[test]
fn overrides_take_the_type_of_their_parameter() {
    let text = "module m #(parameter A = 1.5, parameter [1:0] B = 0, S = 0, parameter MODE = 0,
        localparam L = MODE == \"wide\" ? A * 2 : A) (input [L:B] p, input [$bits(A):S] q);
        parameter INNER = 1; endmodule
        module old; parameter P = 1; localparam Q = 2; endmodule";
    let library = library(text).unwrap();
    assert_eq!(library.parameters("m"), ["A", "B", "S", "MODE"]);
    assert_eq!(library.parameters("old"), ["P"]);
    let given = [
        (Ident::own("A"), ParameterValue::Bits(vec![false, true, true, false, false])),
        (Ident::own("B"), ParameterValue::Integer(7)),
        (Ident::own("S"), ParameterValue::Integer(-2)),
        (Ident::own("MODE"), ParameterValue::Text("wide".into())),
    ];
    assert_eq!(shown(&library.ports("m", &given).unwrap()), "input [12:3] p, input [5:2] q");
    let error = library.ports("old", &[(Ident::own("Q"), ParameterValue::Integer(1))]).unwrap_err();
    assert_eq!(error.diagnostics[0].code, "unknown_parameter");
}

#[test]
fn the_nearest_declaration_of_a_name_wins() {
    let text = "package p; localparam A = 1, B = 1, C = 1; endpackage
        package q; localparam A = 2, B = 2; endpackage
        localparam C = 3, D = 3;
        module m import p::*, q::B; #(A = 4) (input [A:B] x, input [C:D] y, input [q::A:$unit::C] z);
        endmodule";
    assert_eq!(ports(text), "input [4:2] x, input [1:3] y, input [2:3] z");
}
