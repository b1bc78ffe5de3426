//! Port lists, the bodies around them, and what is refused.

use super::*;

pub(super) const NON_ANSI: &str = r#"
module m(a, b, c, q, n, \d[0] , s);
  parameter W = 4, HALF = W / 2;
  function [7:0] f; input [7:0] a; input q; reg [1:0] c; f = a; endfunction
  task t; input [9:0] b; output s; begin s = b[0]; end endtask
  generate if (W > 1) begin : g
    wire [5:0] a;
    localparam HALF = 9;
    always @(*) fork : p reg [2:0] b; join
  end else wire [6:0] c;
  case (W) 1: wire [7:0] a; default: begin end endcase
  endgenerate
  input a, b, c;
  (* keep, text = "*) endmodule" *) output q;
  always @( * ) case (a) 1'b?: q = 0; default q = 1; endcase
  reg signed [W-1:0] q = 0;
  output n; integer n;
  inout [0:HALF] \d[0] ;
  output [1:0] s; wire (weak0, weak1) [1:0] #(1, 2) other = 0, s = 1;
  assign s = 1; // endmodule
  specify (a *> q) = 1.5e-3; endspecify
endmodule
"#;

pub(super) const SYSTEM_VERILOG: &str = r#"
package base; localparam int unsigned Bytes = 4; endpackage
package bus;
  import base::*;
  export base::*;
  typedef enum logic [2:0] {Idle, Read = 3'd4, Write} op_e;
  typedef struct packed { op_e op; logic [Bytes-1:0][7:0] data; bit last, first; } request_t;
  typedef union packed { request_t request; logic [36:0] raw; } either_t;
  typedef logic [7:4] nibble_t;
  typedef class later;
  class item; typedef int op_e; class inner; endclass localparam Bytes = 1; endclass : item
  function automatic int twice(int n); return 2 * n; endfunction : twice
endpackage : bus
interface link; logic a; modport side(input a); endinterface
module automatic m import bus::*; #(type T = logic [5:0], int N = twice(Bytes), M = Write) (
  input request_t a, b,
  bus::nibble_t c,
  output var T [1:0] d,
  output op_e e = Idle,
  input logic signed [N-1:0][M-1:0] f,
  input either_t g,
  input [$bits(a)-1:$bits(T)] h
);
  import "DPI-C" function void foreign(input int x);
  default clocking tick @(posedge a); input z; endclocking
  property p; int h; a |-> ##[1:$] b; endproperty
  covergroup g @(a); coverpoint a { bins x = {[0:1]}; } endgroup
  module inner(input y); endmodule
  initial begin fork #1ns $display("%d", '{1, 2}); join_none wait fork; end
endmodule : m
"#;

#[test]
fn a_list_gives_every_port_in_both_styles() {
    let three = "input [1:0] a, input [1:0] b, input [1:0] c, output d";
    assert_eq!(ports("module m(input [1:0] a, b, c, output d); endmodule"), three);
    assert_eq!(ports("module m(a, b, c, d); output d; input [1:0] c, b, a; endmodule"), three);
    for empty in ["module m; endmodule", "module m(); endmodule", "module m #() (); endmodule"] {
        assert_eq!(ports(empty), "");
    }
}

#[test]
fn only_the_modules_own_declarations_count() {
    assert_eq!(
        ports(NON_ANSI),
        "input a, input b, input c, output signed [3:0] q, output signed [31:0] n, \
         inout [0:2] d[0], output [1:0] s"
    );
}

#[test]
fn types_are_flattened() {
    assert_eq!(
        ports(SYSTEM_VERILOG),
        "input [36:0] a, input [36:0] b, input [7:4] c, output [11:0] d, output [2:0] e, \
         input signed [39:0] f, input [36:0] g, input [36:6] h"
    );
}

#[test]
fn ranges_and_signs_are_kept() {
    for (declared, read) in [
        ("[7:4]", " [7:4]"),
        ("[0:7]", " [0:7]"),
        ("wire [0:0]", " [0:0]"),
        ("reg signed [-1:-4]", " signed [-1:-4]"),
        ("var logic", ""),
        ("var [1:0]", " [1:0]"),
        ("wire logic signed", " signed"),
        ("int unsigned", " [31:0]"),
        ("byte", " signed [7:0]"),
        ("time", " [63:0]"),
        ("struct packed signed { bit [2:0] x, y; }", " signed [5:0]"),
    ] {
        let expected = format!("output{read} p");
        assert_eq!(ports(&format!("module m(output {declared} p); endmodule")), expected);
        assert_eq!(ports(&format!("module m(p); output {declared} p; endmodule")), expected);
    }
}

#[test]
fn system_verilog_keywords_can_be_names() {
    let expected = "input logic, input [1:0] bit, input var, output int, output ref, output class";
    let ansi = "module m(input logic, input [1:0] bit, input var, output reg int, ref, class);";
    assert_eq!(ports(&format!("{ansi} endmodule")), expected);
    let non_ansi = "module m(logic, bit, var, int, ref, class); parameter type = 1;
        sequence u(.a(var)); input logic; input [type:0] bit; input var;
        always @* class = 1; output int, ref, class; reg int; endmodule";
    assert_eq!(ports(non_ansi), expected);
}

#[test]
fn what_cannot_be_wrapped_is_refused_by_name() {
    for (header, words, place) in [
        ("(input a, link.side b);", "`b` is an interface", "b)"),
        ("(link b);", "`b` is an interface", "b)"),
        ("(input a, link b);", "`b` is an interface", "b)"),
        ("(interface b);", "`b` is an interface", "b)"),
        ("(input [7:0] a [4]);", "`a` is an unpacked array", "a ["),
        ("(a); output a; reg a [0:1];", "`a` is an unpacked array", "a)"),
        ("(a); typedef bit t [2]; input t a;", "`a` is an unpacked", "a)"),
        ("(input real a);", "`a` is a real", "a)"),
        ("(input string a);", "`a` is a string", "a)"),
        ("(ref int a);", "`a` is a reference", "a)"),
        ("(.a(b)); input b;", "`a` is given by an expression", "a("),
        ("({a, b}); input a, b;", "`a` is given by an expression", "a,"),
        ("(a[1:0]); input [3:0] a;", "`a` is given by an expression", "a[1"),
        ("(input a, output a);", "`a` is declared twice", "a)"),
        ("(a); input a; output a ;", "`a` is declared twice", "a ;"),
        ("(q); output [3:0] q; reg [7:0] q ;", "as [3:0] and as [7:0]", "q ;"),
        ("(a, b); input a; wire b;", "`b` has no direction", "b)"),
        ("(wire a, input b);", "`a` has no direction", "a,"),
        ("(a); input a, b;", "`b` is not in the port list", "b;"),
        ("(input \\µ );", "`µ` has a name", "\\µ"),
        ("(input word_t a);", "named `word_t`", "word_t"),
        ("import p::*; (input word_t a);", "package `p`", "p::"),
        ("(input a output b);", "expected a name", "output"),
        ("(input [8] a);", "a range", "8"),
        ("; endmodule module m ();", "`m` is defined twice", "m ()"),
        ("; module n;", "`m` never ends", "m ;"),
    ] {
        assert_refused(&format!("module m {header} endmodule"), words, place);
    }
}

#[test]
fn faults_are_reported_together_and_spare_other_modules() {
    let text = "module bad(input real a, input [N:0] b, c); endmodule module m(input a); endmodule";
    assert_eq!(library(text).unwrap().ports("bad", &[]).unwrap_err().diagnostics.len(), 2);
    assert_eq!(ports(text), "input a");
}

#[test]
fn tops_are_not_instantiated_by_others() {
    let text = "module a; endmodule module b; endmodule module \\c ; endmodule
        module top; a #(1) u(); if (1) begin : g b v [1:0] (); end c w(.lone(lone)); endmodule
        module lone; if (0) lone again(); endmodule";
    let library = library(text).unwrap();
    assert_eq!(library.modules(), ["a", "b", "c", "top", "lone"]);
    assert_eq!(library.tops(), ["top", "lone"]);
}
