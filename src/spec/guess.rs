//! What a port is probably for, to judge by its name.

/// The words of a name in lower case, without numbers and marks of direction.
fn words(name: &str) -> Vec<String> {
    let words = name.split(|c: char| !c.is_ascii_alphabetic());
    let words = words.map(str::to_ascii_lowercase);
    words.filter(|word| !matches!(word.as_str(), "" | "i" | "o")).collect()
}

/// Whether a word of the name `fits`, and none says that the port only steers such a signal.
fn is_signal(name: &str, fits: impl Fn(&str) -> bool) -> bool {
    const STEERS: [&str; 14] = [
        "en", "ena", "enable", "sel", "select", "gate", "div", "req", "ack", "ok", "done", "valid",
        "stop", "mode",
    ];
    let words = words(name);
    words.iter().any(|word| fits(word)) && !words.iter().any(|word| STEERS.contains(&word.as_str()))
}

pub(super) fn is_clock(name: &str) -> bool {
    is_signal(name, |word| {
        word.ends_with("clk") || matches!(word, "clock" | "clkin" | "clka" | "clkb" | "ck" | "tck")
    })
}

/// For a reset, whether it is active low.
pub(super) fn reset_is_low(name: &str) -> Option<bool> {
    let stem = |word: &str| {
        word.ends_with("reset") || word.ends_with("rst") && !["burst", "first"].contains(&word)
    };
    let marked = |word: &str| {
        word.strip_suffix(['n', 'b']).is_some_and(stem) || word.strip_prefix('n').is_some_and(stem)
    };
    let low = |word: &String| marked(word) || matches!(word.as_str(), "n" | "ni" | "b" | "l");
    is_signal(name, |word| stem(word) || marked(word)).then(|| words(name).iter().any(low))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TestPort {
    Mode,
    ScanEnable,
    ScanIn,
    ScanOut,
}

pub(super) fn test_port(name: &str) -> Option<TestPort> {
    let joined = words(name).concat();
    Some(match joined.as_str() {
        "testmode" | "scanmode" => TestPort::Mode,
        "se" | "scanen" | "scanenable" | "testse" | "scanse" => TestPort::ScanEnable,
        "si" | "scanin" | "testsi" | "scansi" => TestPort::ScanIn,
        "so" | "scanout" | "testso" | "scanso" => TestPort::ScanOut,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_give_ports_away() {
        for name in ["clk", "i_clk", "HCLK", "wb_clk_i", "clk2", "clock"] {
            assert!(is_clock(name), "{name}");
        }
        for name in ["clk_en", "clken", "block", "ack", "clk_sel"] {
            assert!(!is_clock(name), "{name}");
        }
        for name in ["rst_n", "resetn", "rst_ni", "ARESETn", "nrst", "i_rst_n"] {
            assert_eq!(reset_is_low(name), Some(true), "{name}");
        }
        for name in ["rst", "reset", "wb_rst_i", "arst"] {
            assert_eq!(reset_is_low(name), Some(false), "{name}");
        }
        for name in ["burst", "first", "reset_req"] {
            assert_eq!(reset_is_low(name), None, "{name}");
        }
        assert_eq!(test_port("scan_in_3"), Some(TestPort::ScanIn));
    }
}
