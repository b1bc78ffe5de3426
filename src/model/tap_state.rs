//! The state diagram of IEEE 1149.1: two columns that are alike.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TapState {
    Reset,
    Idle,
    Scan(Column, Row),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    Data,
    Instruction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Row {
    Select,
    Capture,
    Shift,
    Exit1,
    Pause,
    Exit2,
    Update,
}

impl TapState {
    pub fn next(self, tms: bool) -> Self {
        let Self::Scan(column, row) = self else {
            return match (self, tms) {
                (_, false) => Self::Idle,
                (Self::Reset, true) => Self::Reset,
                (_, true) => Self::Scan(Column::Data, Row::Select),
            };
        };
        let row = match (row, tms) {
            (Row::Select, true) if column == Column::Instruction => return Self::Reset,
            (Row::Select, true) => return Self::Scan(Column::Instruction, Row::Select),
            (Row::Update, _) => return Self::Idle.next(tms),
            (Row::Select, false) => Row::Capture,
            (Row::Capture | Row::Shift | Row::Exit2, false) => Row::Shift,
            (Row::Capture | Row::Shift, true) => Row::Exit1,
            (Row::Exit1 | Row::Pause, false) => Row::Pause,
            (Row::Pause, true) => Row::Exit2,
            (Row::Exit1 | Row::Exit2, true) => Row::Update,
        };
        Self::Scan(column, row)
    }
}
