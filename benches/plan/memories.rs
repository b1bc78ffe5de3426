//! Memories with repair and with retention pauses, beside the published schedules.

use std::path::Path;

use serde_json::json;

use crate::run::{above, head, plan, plan_spec};

/// A power limit, and the published and the best known expected cycles.
const REPAIR: [[u64; 3]; 3] = [[600, 193032, 128333], [1200, 105193, 66953], [1800, 62401, 51417]];

const LIMITS: [u64; 4] = [60_000, 100_000, 200_000, 500_000];
const PAUSES: [u64; 6] = [50_000, 100_000, 500_000, 1_000_000, 5_000_000, 10_000_000];

/// The count, the power and the blocks of each kind of memory.
type Kinds = [(u32, u64, [u64; 3]); 2];
/// For each limit and pause: the best published and the best known cycles with flexible pauses, and the
/// same with fixed ones.
type Rows = [[u64; 4]; 24];

const SMALL: Kinds = [(500, 5914, [16896, 1408, 806]), (500, 1475, [135168, 11264, 5734])];
const LARGE: Kinds =
    [(10, 12894, [4325376, 360448, 180326]), (5, 46224, [17301504, 1441792, 720998])];

const OF_SMALL: Rows = [
    [2868234, 2857616, 5778228, 3750802],
    [2918836, 2857708, 7006878, 3886896],
    [3536614, 3536614, 7691198, 4845106],
    [4536614, 4536614, 9130290, 5604940],
    [12536614, 12536614, 15018214, 12536614],
    [22536614, 22536614, 30019430, 22536614],
    [1735692, 1706342, 3546348, 2352092],
    [1759736, 1742534, 4335278, 2459932],
    [2539852, 2539750, 4624434, 3196460],
    [3539852, 3538662, 6114316, 3604838],
    [11539750, 11522854, 15018214, 11522854],
    [21539750, 21522854, 30019430, 21522854],
    [869660, 865350, 1773174, 1270836],
    [962636, 962534, 2270858, 1340408],
    [1762636, 1762534, 3066764, 1800710],
    [2762534, 2762534, 3098342, 2762534],
    [10762534, 10762534, 15018214, 10762534],
    [20762534, 20762534, 30019430, 20762534],
    [406546, 406342, 710872, 507282],
    [506546, 506342, 959346, 704332],
    [1306342, 1306342, 1557670, 1306342],
    [2306342, 2306342, 3098342, 2306342],
    [10306342, 10306342, 15018214, 10306342],
    [20306342, 20306342, 30019430, 20306342],
];

const OF_LARGE: Rows = [
    [97321470, 97321470, 97821470, 97821470],
    [97321470, 97321470, 98321470, 98321470],
    [97321470, 97321470, 102321470, 102321470],
    [97321470, 97321470, 107321470, 107321470],
    [99437478, 99437478, 148661500, 147321470],
    [108670310, 108670310, 222187620, 197321470],
    [55689624, 55509298, 58692882, 58692882],
    [55689624, 55509298, 58992882, 58992882],
    [55829074, 55509298, 61392882, 61392882],
    [56689420, 56067302, 64392882, 64392882],
    [64067302, 64067302, 96502962, 76678424],
    [74067302, 74067302, 139479090, 87131212],
    [36865798, 36865798, 39128588, 39078588],
    [36965798, 36965798, 39328588, 39228588],
    [37765798, 37765798, 40928588, 40428588],
    [38765798, 38765798, 42928588, 41207590],
    [46765798, 46765798, 58928588, 46765798],
    [56765798, 56765798, 78928588, 56765798],
    [19564294, 19564294, 19564294, 19564294],
    [19664294, 19664294, 19664294, 19664294],
    [20464294, 20464294, 20464294, 20464294],
    [21464294, 21464294, 21464294, 21464294],
    [29464294, 29464294, 29464294, 29464294],
    [39464294, 39464294, 39464294, 39464294],
];

pub fn repair() {
    let spec = Path::new(env!("CARGO_MANIFEST_DIR")).join("specs/repairable_memories.yaml");
    let columns =
        ["Power limit", "Expected cycles", "Published", "Best known", "Against it", "Seconds"];
    head("47 repairable memories", 0, &columns);
    for [limit, published, known] in REPAIR {
        let planned = plan(&spec, &["--power-limit", &limit.to_string()]);
        let expected = planned.json["expected_cycles"].as_f64().unwrap().round() as u64;
        let (gap, seconds) = (above(expected, known), planned.seconds);
        println!("| {limit} | {expected} | {published} | {known} | {gap:+.2}% | {seconds:.1} |");
    }
}

pub fn retention() {
    let columns = [
        "Pauses",
        "Limit",
        "Pause",
        "Cycles",
        "Against published",
        "Against best known",
        "Seconds",
    ];
    for (title, kinds, rows) in
        [("1,000 small memories", SMALL, OF_SMALL), ("15 large memories", LARGE, OF_LARGE)]
    {
        head(title, 1, &columns);
        for (kind, fixed, column) in [("flexible", false, 0), ("fixed", true, 2)] {
            let (mut missed, mut slowest) = (0, 0.0);
            let cases = LIMITS.into_iter().flat_map(|limit| PAUSES.map(|pause| (limit, pause)));
            for ((limit, pause), row) in cases.zip(rows) {
                let memories = kinds.map(|(count, power, blocks)| {
                    json!({
                        "name": format!("m{power}"), "count": count, "power": power,
                        "test": { "cycles": blocks }, "retention": { "pause": pause, "fixed": fixed },
                    })
                });
                let planned = plan_spec(&json!({
                    "version": 1, "name": "retention", "tam": { "width": 1 }, "power_limit": limit, "memories": memories,
                }));
                let [published, known] =
                    [column, column + 1].map(|it| above(planned.cycles, row[it]));
                let (cycles, seconds) = (planned.cycles, planned.seconds);
                println!(
                    "| {kind} | {limit} | {pause} | {cycles} | {published:+.2}% | {known:+.2}% | {seconds:.1} |"
                );
                missed += u32::from(published > 0.0 || known > 1.0);
                slowest = seconds.max(slowest);
            }
            println!(
                "| {kind} | | | | {missed} behind, or 1% above the best known | | {slowest:.1} at most |"
            );
        }
    }
}
