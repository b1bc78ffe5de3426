//! The worked examples of the literature, and checks of single parts against brute force.

use clap::Parser;
use itertools::Itertools;

use super::generator::Generator;
use super::hookup::{Cell, Hookup};
use super::hybrid::{self, Price};
use super::power::{self, Budget};
use super::program::{Program, Session, Weight};
use super::source::{Source, pattern};
use super::terms::counting;
use super::{Options, cluster, compactor, cover, estimates};
use crate::fault::{RandomPatterns, WiredTest};
use crate::gf2::linear::{Affine, Bits, Equations, Recurrence, sum};
use crate::gf2::{Feedback, Form, Polynomial};
use crate::netlist::Netlist;
use crate::random::Random;

fn options(flags: &str) -> Options {
    #[derive(Parser)]
    struct Command {
        #[command(flatten)]
        options: Options,
    }
    Command::parse_from(["bist", "--scheme"].into_iter().chain(flags.split(' '))).options
}

/// `lines` are parted by semicolons.
fn netlist(lines: &str) -> Netlist {
    let source = crate::source::Source::new("core.bench", lines.replace("; ", "\n"));
    crate::import::netlist::parse(&source).unwrap().0.prepared()
}

#[test]
fn three_dependent_bits_have_no_seed() {
    let feedback = Feedback { polynomial: "3,2,0".parse().unwrap(), form: Form::External };
    let (recurrence, mut stages) = (Recurrence::of(&feedback), [2, 1, 0].map(Bits::unit).to_vec());
    let sequence = [(); 5].map(|()| {
        let leaving = stages[2];
        recurrence.step(&mut stages);
        leaving
    });
    let forms = [1, 3, 4].map(|time| sequence[time]);
    assert_eq!(forms.map(|it| it.ones().collect_vec()), [vec![1], vec![0, 2], vec![0, 1, 2]]);
    for levels in 0..8_u8 {
        let wanted =
            [0, 1, 2].map(|it| Affine { variables: forms[it], constant: levels >> it & 1 == 1 });
        let mut equations = Equations::default();
        assert_eq!(wanted.iter().all(|&it| equations.add(it)), levels.count_ones() % 2 == 0);
        let seed = equations.solve(!Bits::default());
        assert!(
            wanted[..2]
                .iter()
                .all(|it| (it.variables & seed).ones().count() % 2 == usize::from(it.constant))
        );
    }
    assert!((estimates::dependence(32, 20) - 0.000_244_07).abs() < 1e-8);
}

#[test]
fn expected_flips_are_as_published() {
    for (patterns, row) in [
        (1_000, [0.02, 2.78, 6.09, 9.54, 13.32, 17.17, 21.11]),
        (10_000, [0.0, 1.79, 4.66, 7.83, 11.39, 15.03, 18.74]),
        (100_000, [0.0, 0.9, 3.53, 6.5, 9.65, 13.19, 16.64]),
        (1_000_000, [0.0, 0.05, 2.54, 5.21, 8.29, 11.52, 14.89]),
    ] {
        for (care, published) in (10..).step_by(10).zip(row) {
            assert!((estimates::expected_flips(patterns, care) - published).abs() <= 0.005);
        }
    }
}

#[test]
fn an_and_of_three_bits_weighs_an_eighth() {
    let core = netlist("INPUT(a); OUTPUT(y); y = NOT(a)");
    let hookup = Hookup::new(&[&core], &options("weighted"));
    let shifter = vec![vec![0], vec![1], vec![2]];
    let program =
        Program { generator: Generator::Counter(6), shifter, sessions: vec![], flips: vec![] };
    let source = Source::new(&hookup, &program);
    for (terms, is_inverted, ones) in [(1, false, 32), (2, false, 16), (3, false, 8), (3, true, 56)]
    {
        let weights = Some(vec![Weight { terms, is_inverted }]);
        let session = Session { weights, ..Session::random(Bits::default(), 64) };
        assert_eq!(
            (0..64).filter(|&it| pattern(&source.patterns(&session), it, 1)[0]).count(),
            ones
        );
    }
    // The top bit of a counter of six has a run of 32 ones, which random bits all but never do.
    assert_eq!((counting(0, 5), counting(1, 5), counting(63, 6)), (!0 << 32, !0 << 32 >> 1, !1));
}

#[test]
fn signatures_differ_by_that_of_the_error() {
    let polynomial = Polynomial::primitive(16).unwrap();
    let step = Recurrence::of(&Feedback { polynomial, form: Form::Internal }).matrix();
    let signature = |stream: &str| {
        let take = |state, bit| step.apply(state) ^ Bits::from_iter((bit == '1').then_some(0));
        stream.chars().fold(Bits::default(), take)
    };
    assert_eq!(signature("10111"), Bits::from_iter([4, 2, 1, 0]));
    assert_eq!(signature("10111") ^ signature("11101"), Bits::from_iter([3, 1]));
    assert!((100.0 * (1.0 - estimates::aliasing(1000, 16)) - 99.99847).abs() < 1e-5);
    assert_eq!([3, 4, 6].map(|bits| estimates::aliasing(bits, 4)), [0.0, 0.0, 3.0 / 63.0]);
}

#[test]
fn no_two_errors_cancel_in_the_compactor() {
    let outputs = (0..465).map(|it| format!("OUTPUT(y{it}); y{it} = NOT(a)")).join("; ");
    let hookup = Hookup::new(&[&netlist(&format!("INPUT(a); {outputs}"))], &options("random"));
    let columns = compactor::columns(&hookup.members[0], 32);
    assert!(columns.iter().all(|&[a, b, c]| a < b && b < c && c < 32));
    assert!(columns.iter().map(|[a, b, c]| (b - a, c - a)).all_unique());
}

#[test]
fn the_cover_finds_the_published_plans() {
    let way = |seed: usize, chains: &[usize]| (seed - 1, Bits::from_iter(chains.iter().copied()));
    let (all, two) = (&[0, 1, 2], &[1, 2]);
    for (f2, f3, best) in [([2, 3], [1, 3], 3), ([1, 2], [2, 3], 2)] {
        let mut chains = vec![Bits::default(); 3];
        cover::extend(&mut chains, &[vec![way(1, all), way(1, &[0])]], &[1; 3]);
        let mut plan = vec![way(1, &[0]).1, Bits::default(), Bits::default()];
        assert_eq!(chains, plan);
        let needs = [f2.map(|it| way(it, all)).to_vec(), f3.map(|it| way(it, two)).to_vec()];
        cover::extend(&mut chains, &needs, &[1; 3]);
        plan[best - 1] = way(best, all).1;
        assert_eq!(chains, plan);
    }
}

#[test]
fn a_hyperedge_is_a_cell_and_its_cone() {
    let held = (0..11).map(|it| format!("c{it} = DFF(c{it})")).join("; ");
    let core =
        netlist(&format!("{held}; c11 = DFF(y); x = AND(c2, c3, c4); y = OR(x, c4, c5, c6)"));
    let cones = cluster::cones(&core);
    assert_eq!(
        cones[11].iter().copied().sorted().collect_vec(),
        [2, 3, 4, 5, 6, 11].map(Cell::FlipFlop)
    );
    let chains = cluster::partition(&(0..12).map(Cell::FlipFlop).collect_vec(), 2, &cones, 1);
    assert!(chains.iter().any(|chain| cones[11].iter().all(|cell| chain.contains(cell))));
}

#[test]
fn a_launch_joins_the_copies_of_the_logic() {
    let core = netlist(
        "INPUT(a); OUTPUT(y); p1 = DFF(d1); p2 = DFF(d2); p3 = DFF(d3); \
         d1 = XOR(a, p3); d2 = AND(p1, p3); d3 = NOT(p2); y = OR(p1, p2)",
    );
    let capture = |[p1, p2, p3]: [bool; 3], a: bool| [a ^ p3, p1 & p3, !p2];
    for launch in ["capture", "shift", "capture_shift", "shift_capture"] {
        let hookup = Hookup::new(&[&core], &options(&format!("random --launch {launch}")));
        let (width, random) = (hookup.slots.len(), RandomPatterns { seed: 1, count: 64 });
        WiredTest::new(width, &hookup.wired(&[&core], false)).respond(&random, |_, words| {
            for lane in 0..64 {
                let bits = pattern(&random, lane, width);
                let at = |step, channel| {
                    bits[hookup
                        .slots
                        .iter()
                        .position(|it| (it.step, it.channel) == (step, channel))
                        .unwrap()]
                };
                let mut state = [2, 1, 0].map(|step| at(step, 0));
                for (step, pulse) in (3..).zip(launch.split('_')) {
                    state = if pulse == "shift" {
                        [at(step, 0), state[0], state[1]]
                    } else {
                        capture(state, at(step, 1))
                    };
                }
                let expected =
                    [&capture(state, at(hookup.period() - 1, 1))[..], &[state[0] | state[1]]]
                        .concat();
                assert_eq!(words.iter().map(|word| word >> lane & 1 == 1).collect_vec(), expected);
            }
        });
    }
}

#[test]
fn a_divider_rounds_up() {
    let budget = |full: &str, base: &str, limit: &str| {
        let [full, base, limit] = [full, base, limit].map(|it| it.parse().unwrap());
        Budget { full, base, limit: Some(limit), least_divider: 2 }
    };
    let (divider, power) = budget("30", "10", "25").divider(1, 1).unwrap();
    assert_eq!((divider, power.to_string().as_str()), (3, "23.333334"));
    assert_eq!(budget("30", "10", "25").divider(3, 4).unwrap().0, 2);
    // A power that is the shift rate in MHz, from a clock of 3,200.
    let rates = ["400", "534", "800", "1067", "1600"];
    assert_eq!(rates.map(|it| budget("1600", "0", it).divider(1, 1).unwrap().0), [8, 6, 4, 3, 2]);
    assert!(budget("30", "10", "10").divider(1, 1).is_err());
}

#[test]
fn useless_patterns_are_suppressed() {
    let new_faults = [17, 9, 4, 0, 5, 2, 3, 0, 2, 0, 0, 1, 0, 0, 0, 0];
    let useful = new_faults.iter().positions(|&it| it > 0).map(|it| it as u64).collect_vec();
    let (patterns, terms) = power::decoder(&useful);
    assert!(terms.len() <= 4, "{terms:?}");
    let applied = Session { patterns, wanted: Some(terms), ..Session::default() }.applied(0);
    // The flush is the round after the last pattern.
    let clocked = (0..16).filter(|&round| applied >> round & 1 == 1 || round == patterns);
    assert_eq!(clocked.collect_vec(), [0, 1, 2, 4, 5, 6, 8, 11, 12]);
}

#[test]
fn channels_lie_as_far_apart_as_is_said() {
    for flags in ["random", "random --form external", "random --generator cellular"] {
        let mut random = Random::new(1);
        let generator = Generator::new(10, &options(flags), &mut random).unwrap();
        let (shifter, separation) = generator.shifter(12, 1, None, &mut random).unwrap();
        let (recurrence, mut state) = (generator.recurrences().remove(0), Bits::unit(0).to_vec(10));
        let states = [(); 1023].map(|()| {
            recurrence.step(&mut state);
            state.clone()
        });
        assert!(states.iter().all_unique());
        let start = |taps: &[usize], from: usize| {
            (from..from + 10).map(|it| sum(&states[it % 1023], taps)).collect_vec()
        };
        let phase =
            |taps: &Vec<usize>| (0..1023).find(|&it| start(&[0], it) == start(taps, 0)).unwrap();
        let phases = shifter.iter().map(phase).sorted().collect_vec();
        let least =
            phases.iter().circular_tuple_windows().map(|(a, b)| (b + 1023 - a) % 1023).min();
        assert!(separation > 30 && least >= Some(separation as usize));
        assert!((0..12).all(|it| generator.is_apart(&shifter, it, least.unwrap() as u64)));
        assert!(!(0..12).all(|it| generator.is_apart(&shifter, it, least.unwrap() as u64 + 1)));
    }
}

#[test]
fn a_pseudo_exhaustive_test_gives_each_cone_every_value() {
    let triples = (0..7).map(|it| {
        format!(
            "INPUT(i{it}); OUTPUT(y{it}); y{it} = AND(i{it}, i{}, i{})",
            (it + 1) % 7,
            (it + 3) % 7
        )
    });
    let (core, options) = (netlist(&{ triples }.join("; ")), options("pseudo-exhaustive"));
    let (generator, shifter) =
        Generator::counter(&Hookup::new(&[&core], &options), &core, options.scheme).unwrap();
    assert!(generator.width() <= 4);
    for first in 0..7 {
        let values = (0..1 << generator.width()).map(|count: u32| {
            [0, 1, 3].map(|it| {
                shifter[(first + it) % 7].iter().fold(0, |sum, bit| sum ^ count >> bit & 1)
            })
        });
        assert_eq!(values.unique().count(), 8);
    }
}

#[test]
fn the_quickest_choice_is_that_of_brute_force() {
    let mut random = Random::new(1);
    for _ in 0..200 {
        let mut test = |(bits, cycles): (u64, u64)| {
            let price = |_| {
                let (stored, patterns) = (random.below(20) as u64, random.below(200) as u64);
                Price {
                    bits: bits * stored,
                    bytes: 0,
                    cycles: patterns + cycles * stored,
                    stored_cycles: cycles * stored,
                }
            };
            (0..5).map(price).collect_vec()
        };
        let prices = [(30, 9), (8, 2), (12, 7)].map(&mut test);
        let choices = prices.iter().multi_cartesian_product();
        let fitting = choices.filter(|choice| choice.iter().map(|it| it.bits).sum::<u64>() <= 300);
        let best = fitting.map(|choice| hybrid::shared_time(choice.into_iter().copied())).min();
        let (places, fits) = hybrid::quickest(&prices, 300);
        let chosen = prices.iter().zip(&places).map(|(prices, &place)| prices[place]);
        assert_eq!(fits.then(|| hybrid::shared_time(chosen)), best);
    }
}
