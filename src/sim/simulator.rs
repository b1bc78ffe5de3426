//! The command lines of each simulator. Every word is plain, so a Makefile can carry them as they are.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Simulator {
    /// Four-state: it shows that no unknown reaches a pin that is compared.
    #[default]
    Icarus,
    /// Much faster on long tests. Flip-flops power up at random.
    Verilator,
}

/// What the compilers must know about the sources, beside their names.
pub(super) struct Compilation {
    pub top: String,
    pub include_dirs: Vec<String>,
    /// A core uses a SystemVerilog keyword as a name, so its files must be read as Verilog-2005.
    pub is_verilog_2005: bool,
    /// Whether the run is long enough to repay an optimised build.
    pub is_long: bool,
    /// Whether the bench forces a net.
    pub has_fault: bool,
}

/// The folder that the compilers write to.
pub(super) const BUILD: &str = "build";

impl Simulator {
    pub const ALL: [Self; 2] = [Self::Icarus, Self::Verilator];

    pub fn name(self) -> &'static str {
        match self {
            Self::Icarus => "icarus",
            Self::Verilator => "verilator",
        }
    }

    /// The Debian packages that it needs.
    pub(super) fn packages(self) -> &'static str {
        match self {
            Self::Icarus => "iverilog",
            Self::Verilator => "verilator make g++",
        }
    }

    /// To be followed by the source files.
    pub(super) fn compile_command(self, sources: &Compilation, waves: bool) -> Vec<String> {
        let top = &sources.top;
        let line = match self {
            Self::Icarus => {
                let language =
                    if sources.is_verilog_2005 { "-g2005 -gno-xtypes" } else { "-g2012" };
                format!("iverilog {language} -s {top} -o {BUILD}/bench.vvp")
            }
            Self::Verilator => {
                let language = if sources.is_verilog_2005 { "+1364-2005ext+v" } else { "" };
                let trace = if waves { "--trace" } else { "" };
                // That optimisation drops a net which only a hierarchical `force` needs.
                let force = if sources.has_fault { "-fno-dfg" } else { "" };
                let level = if sources.is_long { "-O2" } else { "-O0" };
                // A reset that comes from a flip-flop may power up low, and would then have no edge.
                let power_up = "--x-initial unique --x-initial-edge";
                format!(
                    "verilator --binary --timing -j 0 -Wno-fatal -Wno-lint -Wno-style {language} {trace} {force} \
                     {power_up} --top-module {top} --Mdir {BUILD}/verilator -o bench \
                     -MAKEFLAGS OPT_FAST={level} -MAKEFLAGS OPT_GLOBAL={level}"
                )
            }
        };
        let includes = sources.include_dirs.iter().map(|folder| format!("-I{folder}"));
        line.split_whitespace().map(str::to_owned).chain(includes).collect()
    }

    pub(super) fn run_command(self) -> Vec<String> {
        let line = match self {
            Self::Icarus => format!("vvp -n {BUILD}/bench.vvp"),
            Self::Verilator => {
                format!("{BUILD}/verilator/bench +verilator+rand+reset+2 +verilator+seed+1500")
            }
        };
        line.split(' ').map(str::to_owned).collect()
    }
}
