//! What is kept of the sources: ports, and the declarations that their widths may depend on.
//!
//! What could not be parsed is kept as its error, which is reported only if a port needs it.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use indexmap::IndexMap;

use super::lexer::Token;
use super::value::Value;
use crate::diagnostic::Diagnostic;
use crate::verilog::Direction;

/// A compilation unit.
#[derive(Debug, Default)]
pub(super) struct Unit {
    pub modules: IndexMap<String, (Token, Scope)>,
    pub packages: IndexMap<String, (Token, Scope)>,
    /// What is declared outside them all.
    pub scope: Scope,
}

/// A module or a package.
#[derive(Debug, Default)]
pub(super) struct Scope {
    pub items: HashMap<String, Item>,
    /// Each a package and a name or `*`.
    pub imports: Vec<(Token, Token)>,
    /// Whether a package passes on what it imports.
    pub exports: bool,
    pub ports: IndexMap<String, Port>,
    /// The parameters that an instance can set.
    pub settable: Vec<String>,
    /// Whether the header has `#(...)`, which makes the parameters of the body local.
    pub has_parameter_list: bool,
    /// Whether the header only names the ports and the body declares them.
    pub ports_in_body: bool,
    /// The names that are used as a module's would be in an instance.
    pub instantiated: HashSet<String>,
    /// Why the ports cannot be read.
    pub faults: Vec<Diagnostic>,
}

impl Scope {
    pub fn declare(&mut self, name: &Token, mut item: Item) {
        if let Some(earlier) = self.items.get(name.name()) {
            // A header without a guard may be included by many files.
            let place = |token: &Token| {
                let location = token.location();
                (Arc::as_ptr(&location.source), location.span)
            };
            if earlier.name().is_some_and(|earlier| place(earlier) == place(name)) {
                return;
            }
            let twice =
                name.error("duplicate_name", format!("`{}` is declared twice", name.name()));
            item = Item::Unreadable(twice.help("remove or rename one of them"));
        }
        self.items.insert(name.name().to_owned(), item);
    }
}

#[derive(Debug)]
pub(super) struct Port {
    pub name: Token,
    pub direction: Option<Direction>,
    /// With no direction of its own, a port of an unknown type is taken for an interface.
    pub inherits_direction: bool,
    /// `output q` and then, in a non-ANSI module, perhaps `reg [3:0] q`.
    pub declarations: Vec<Declaration>,
}

/// For the name of a port or a module that `Ident` cannot carry.
pub(super) fn bad_name(kind: &str, name: &Token) -> Diagnostic {
    name.error("bad_name", format!("{kind} `{}` has a name that tools misread", name.name()))
        .help("rename it, using printable ASCII with no quote or backtick")
}

pub(super) fn unsupported_port(name: &Token, what: &str) -> Diagnostic {
    name.error("unsupported_port", format!("port `{}` is {what}", name.name()))
        .help("wrap the module in one whose ports are plain vectors, and name that one")
}

#[derive(Debug)]
pub(super) enum Item {
    Parameter(Declaration),
    /// A `typedef` or a type parameter.
    Type(Declaration),
    Enumerator(Arc<Enumeration>, usize),
    Function(Box<Function>),
    Unreadable(Diagnostic),
}

impl Item {
    fn name(&self) -> Option<&Token> {
        match self {
            Self::Parameter(declaration) | Self::Type(declaration) => Some(&declaration.name),
            Self::Enumerator(enumeration, index) => Some(&enumeration.members[*index].name),
            Self::Function(function) => Some(&function.result.name),
            Self::Unreadable(_) => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Declaration {
    pub name: Token,
    pub data_type: Arc<Type>,
    pub unpacked: Vec<Dimension>,
    pub value: Option<Box<Expr>>,
}

#[derive(Debug)]
pub(super) struct Type {
    pub at: Token,
    pub base: Base,
    pub signed: Option<bool>,
    pub packed: Vec<Dimension>,
}

#[derive(Debug)]
pub(super) enum Base {
    Implicit,
    /// `reg`, `logic` or `bit`.
    Bit,
    Integer {
        width: u32,
        signed: bool,
    },
    Real,
    String,
    Named(Name),
    Enum(Arc<Enumeration>),
    Struct {
        is_union: bool,
        is_packed: bool,
        members: Vec<Declaration>,
    },
    Unreadable(Box<Diagnostic>),
}

#[derive(Debug)]
pub(super) struct Enumeration {
    pub base: Type,
    pub members: Vec<Enumerator>,
}

#[derive(Debug)]
pub(super) struct Enumerator {
    pub name: Token,
    pub value: Option<Expr>,
}

/// `[left:right]`, or `[left]`.
#[derive(Clone, Debug)]
pub(super) struct Dimension {
    pub left: Expr,
    pub right: Option<Expr>,
}

#[derive(Clone, Debug)]
pub(super) struct Name {
    pub package: Option<Token>,
    pub token: Token,
}

#[derive(Clone, Debug)]
pub(super) struct Expr {
    pub at: Token,
    pub form: Form,
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    Literal(Value),
    /// `'0` or `'1`.
    Fill(bool),
    Name(Name),
    Type(Arc<Type>),
    /// The operator is the expression's token.
    Unary(Box<Expr>),
    Binary(&'static str, Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
    Inside(Box<Expr>, Vec<Dimension>),
    Concatenation(Vec<Expr>),
    /// The count and a concatenation.
    Replication(Box<[Expr; 2]>),
    Select(Box<Expr>, Box<Selector>),
    /// A type or a width, and the operand.
    Cast(Box<[Expr; 2]>),
    /// `'{...}`: each value with its key, if it has one.
    Pattern(Vec<(Option<Expr>, Expr)>),
    Call(Name, Vec<Expr>),
    /// The expression's token names the function: `$clog2`, or `signed` in a cast.
    System(Box<Expr>),
    Unreadable(Box<Diagnostic>),
}

#[derive(Clone, Debug)]
pub(super) enum Selector {
    Member(Token),
    Index(Expr),
    Range(Expr, Expr),
    /// `[start +: count]` or `[start -: count]`.
    Indexed {
        start: Expr,
        count: Expr,
        upwards: bool,
    },
}

#[derive(Debug)]
pub(super) struct Function {
    /// Has the function's name.
    pub result: Declaration,
    pub inputs: Vec<Declaration>,
    pub body: Vec<Statement>,
}

#[derive(Debug)]
pub(super) enum Statement {
    Block(Vec<Statement>),
    Variables(Vec<Declaration>),
    /// Like variables, but with no type they take that of their value.
    Constants(Vec<Declaration>),
    Assign(Box<[Expr; 2]>),
    If(Expr, Box<[Statement; 2]>),
    /// Each arm with its labels. `default` has none.
    Case(Expr, Vec<(Vec<Expr>, Statement)>),
    /// The condition, the body and the step of a `for` or a `while`.
    While(Expr, Box<[Statement; 2]>),
    Repeat(Expr, Box<Statement>),
    Return(Option<Expr>),
    Break,
    Continue,
}
