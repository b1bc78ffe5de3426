//! What a waveform does, as far as a test of whole cycles cares.

/// Times are in femtoseconds; `None` where one is no plain number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wave {
    Drive(bool),
    /// It neither drives a level nor compares.
    Free,
    /// An input in high impedance.
    Off,
    Pulse {
        count: usize,
        first_edge: Option<u64>,
    },
    Expect {
        level: bool,
        at: Option<u64>,
    },
    /// Such as a comparison with high impedance.
    Other,
}

impl Wave {
    /// Each event is a time and a name.
    pub(super) fn of(events: &[(&str, &str)]) -> Self {
        let (mut levels, mut others) = (Vec::new(), Vec::new());
        for &(time, event) in events {
            let at = femtoseconds(time);
            match event {
                "D" | "ForceDown" => levels.push((false, at)),
                "U" | "ForceUp" => levels.push((true, at)),
                "L" | "l" | "CompareLow" | "CompareLowWindow" => {
                    others.push(Self::Expect { level: false, at })
                }
                "H" | "h" | "CompareHigh" | "CompareHighWindow" => {
                    others.push(Self::Expect { level: true, at })
                }
                "N" | "ForceUnknown" | "X" | "x" | "CompareUnknown" => {}
                "Z" | "ForceOff" => others.push(Self::Off),
                _ => return Self::Other,
            }
        }
        levels.dedup_by_key(|(level, _)| *level);
        match (&levels[..], &others[..]) {
            ([], []) => Self::Free,
            ([], [only] | [Self::Off, only]) => *only,
            ([(level, _)], []) => Self::Drive(*level),
            ([_, (_, first_edge), ..], []) if levels.len() % 2 == 1 => {
                Self::Pulse { count: levels.len() / 2, first_edge: *first_edge }
            }
            _ => Self::Other,
        }
    }
}

fn femtoseconds(time: &str) -> Option<u64> {
    let time = time.trim_matches('\'').trim();
    let units = [("fs", 1.0), ("ps", 1e3), ("ns", 1e6), ("us", 1e9), ("ms", 1e12), ("s", 1e15)];
    let (number, scale) =
        units.iter().find_map(|(unit, scale)| Some((time.strip_suffix(unit)?, scale)))?;
    Some((number.trim().parse::<f64>().ok()? * scale).round() as u64)
}
