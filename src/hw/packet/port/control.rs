//! The controller of a packet port, and its gearboxes between words and slices.

use super::{Builder, Channel};
use crate::hw::library::Block;
use crate::plan::packet::Stream;
use crate::units::gcd;
use crate::verilog::{Expr, Literal, Net};

impl Builder<'_> {
    /// Places the controller and the gearboxes. Gives the bits of each of [`super::side_band`], and more.
    pub(super) fn control(
        &mut self,
        words: &Channel,
        answers: &Channel,
        [busy, refused]: &[Net; 2],
        [wpi, wpo]: [&Net; 2],
        all_tests: u32,
    ) -> [Vec<Option<Expr>>; 5] {
        let (width, Stream { chains, packets, .. }) = (self.bus.width, self.tests[0].1);
        let module = &mut self.module;
        module.section("The gearboxes between words and slices.");
        let [stimuli, responses] = [
            [
                "stimuli_have_room",
                "push_stimuli",
                "stimuli_have_slice",
                "stimuli_are_empty",
                "pop_stimuli",
            ],
            [
                "responses_have_room",
                "push_responses",
                "responses_have_word",
                "responses_are_empty",
                "pop_responses",
            ],
        ]
        .map(|names| names.map(|name| module.wire(name)));
        module.optional(&stimuli[3]);
        let slice = module.bus("slice", chains);
        for (name, [has_room, push, has_word, is_empty, pop], from, to) in [
            ("u_stimuli", &stimuli, &words.data, &slice),
            ("u_responses", &responses, wpo, &answers.data),
        ] {
            let gearbox = (module.block(Block::Gearbox, name))
                .number("IN", from.width())
                .number("OUT", to.width())
                .number("GRAIN", gcd(width, chains))
                .number("CAPACITY", packets.buffer)
                .input("clk", &self.serial.wrck)
                .input("clear", !busy.all())
                .output("has_room", has_room)
                .input("push", push)
                .input("in", from)
                .output("has_word", has_word)
                .output("is_empty", is_empty)
                .input("pop", pop)
                .output("out", to);
            module.add(gearbox);
        }

        module.section("The controller.");
        let select = module.bus("select", self.tests.len() as u32);
        let [shift, update, capture, skip] =
            ["shift", "update", "capture", "skip_capture"].map(|name| module.wire(name));
        module.optional(&update);
        let streams = || self.tests.iter().map(|(_, stream)| stream);
        let width_for =
            |of: fn(&Stream) -> u64| Literal::width_for(streams().map(of).fold(0, u64::max));
        let constant = |width: u32, of: fn(&Stream) -> u64| {
            let mut values =
                streams().map(|stream| Expr::from(Literal::decimal(width, of(stream))));
            let first = values.next().expect("a port has a test");
            Expr::select(values.zip(1..).map(|(value, bit)| (select.bit(bit), value)), first)
        };
        let steps = width_for(|it| it.cadence.shifts + it.cadence.captures);
        let (patterns, count) = (width_for(|it| it.patterns), width_for(Stream::stimulus_words));
        let divider = 1 + self.bus.divider_bits + self.bus.rate.multiplier().ilog2();
        let index = || words.data.part(1, width - 1);
        let named = self.tests.iter().map(|(test, _)| index().compare("==", test.raw().into()));
        let control = (module.block(Block::PacketControl, "u_control"))
            .number("TESTS", select.width())
            .number("STEPS", steps)
            .number("PATTERNS", patterns)
            .number("WORDS", count)
            .number("DIVIDER", divider)
            .inputs(self.serial.clock_and_reset().into_iter().chain([&words.valid, &answers.ready]))
            .outputs([&words.ready, &answers.valid, busy, refused, &select])
            .input("named", Expr::concat(named))
            .input("named_chains_only", words.data.bit(0))
            .input("scan_in", constant(steps, |it| it.cadence.load))
            .input("scan_out", constant(steps, |it| it.cadence.unload))
            .input("last_capture", Literal::decimal(steps, self.tests[0].1.cadence.captures - 1))
            .input("patterns", constant(patterns, |it| it.patterns))
            .input("words", constant(count, Stream::stimulus_words))
            .input("pace", constant(divider, |it| it.packets.pace.into()))
            .inputs([&stimuli[0], &stimuli[2], &responses[0], &responses[2], &responses[3]])
            .outputs([&stimuli[1], &stimuli[4], &responses[1], &responses[4]])
            .outputs([&shift, &update, &capture, &skip]);
        module.add(control);
        let idle = [skip.all()].into_iter().chain((chains > 1).then(|| Expr::zeros(chains - 1)));
        module.assign(wpi, Expr::select([(stimuli[4].all(), slice.all())], Expr::concat(idle)));

        let mut selects = vec![None; all_tests as usize];
        (0..)
            .zip(&self.tests)
            .for_each(|(bit, (test, _))| selects[test.index()] = Some(select.bit(bit)));
        let [busy, shift, capture, update] =
            [busy, &shift, &capture, &update].map(|net| vec![Some(net.all())]);
        [busy, selects, shift, capture, update]
    }
}
