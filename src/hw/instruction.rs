//! The wrapper's instructions and their opcodes.

use crate::plan::WIR_WIDTH;
use crate::soc::Core;
use crate::verilog::Literal;

/// The opcodes are part of the released interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Instruction {
    WsBypass = 0,
    WsExtest = 1,
    WsIntestRing = 2,
    WsIntestScan = 3,
    WsSafe = 4,
    WpExtest = 5,
    WpIntest = 6,
    WsPreload = 7,
    WsClamp = 8,
    WsBist = 9,
    WsSelfTest = 10,
    WpLoadProducer = 11,
    WpUnloadConsumer = 12,
    WpLoadUnload = 13,
    WpTwoPattern = 14,
}

impl Instruction {
    pub const ALL: [Self; 15] = [
        Self::WsBypass,
        Self::WsExtest,
        Self::WsIntestRing,
        Self::WsIntestScan,
        Self::WsSafe,
        Self::WpExtest,
        Self::WpIntest,
        Self::WsPreload,
        Self::WsClamp,
        Self::WsBist,
        Self::WsSelfTest,
        Self::WpLoadProducer,
        Self::WpUnloadConsumer,
        Self::WpLoadUnload,
        Self::WpTwoPattern,
    ];

    /// Those that the wrapper of `core` has. Any other opcode loads WS_BYPASS.
    pub fn of(core: &Core) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(move |instruction| match instruction {
            Self::WsPreload | Self::WsClamp => core.has_update_stage(),
            Self::WsBist => core.bist.is_some() || core.engine().is_some(),
            Self::WsSelfTest => core.only_self_test().is_some(),
            Self::WpLoadProducer => core.sharing.is_producer,
            Self::WpUnloadConsumer => core.sharing.is_consumer,
            Self::WpLoadUnload => core.sharing.is_producer && core.sharing.is_consumer,
            Self::WpTwoPattern => core.has_two_pattern_test(),
            _ => true,
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::WsBypass => "WS_BYPASS",
            Self::WsExtest => "WS_EXTEST",
            Self::WsIntestRing => "WS_INTEST_RING",
            Self::WsIntestScan => "WS_INTEST_SCAN",
            Self::WsSafe => "WS_SAFE",
            Self::WpExtest => "WP_EXTEST",
            Self::WpIntest => "WP_INTEST",
            Self::WsPreload => "WS_PRELOAD",
            Self::WsClamp => "WS_CLAMP",
            Self::WsBist => "WS_BIST",
            Self::WsSelfTest => "WS_SELF_TEST",
            Self::WpLoadProducer => "WP_LOAD_PRODUCER",
            Self::WpUnloadConsumer => "WP_UNLOAD_CONSUMER",
            Self::WpLoadUnload => "WP_LOAD_UNLOAD",
            Self::WpTwoPattern => "WP_TWO_PATTERN",
        }
    }

    pub fn opcode(self) -> u8 {
        self as u8
    }

    pub fn literal(self) -> Literal {
        Literal::decimal(WIR_WIDTH, self.opcode().into())
    }

    /// Whether the core stays in functional mode. A memory's register holds its repair, so it does not.
    pub fn is_functional(self, core: &Core) -> bool {
        matches!(self, Self::WsBypass | Self::WsPreload)
            || (self == Self::WsBist && core.memory.is_none())
    }

    /// A bit per opcode, set for those in `instructions`.
    pub fn mask(instructions: impl IntoIterator<Item = Self>) -> Literal {
        let mut bits = [false; 1 << WIR_WIDTH];
        for instruction in instructions {
            bits[usize::from(instruction.opcode())] = true;
        }
        Literal::bits(&bits)
    }

    /// The instructions that the wrapper's control decodes: all but the default.
    pub fn decoded() -> &'static [Self] {
        &Self::ALL[1..]
    }
}
