//! What joins a wrapper to the inner TAM of a hard mega-core: a converter, and a clock that pulses once
//! for each of its words.

use itertools::Itertools;

use super::rtl::Frame;
use crate::hw::library::Block;
use crate::hw::side_band::SerialControl;
use crate::hw::structure::{Built, Structure};
use crate::plan::Converter;
use crate::soc::{CellKind, Soc};
use crate::verilog::{Direction, Expr, Literal, Net};

/// Gives the responses, as the wires carry them, and the condition under which they are wanted.
pub(super) fn build(module: &mut Structure, frame: &Frame) -> Option<(Net, Net)> {
    let (mega, converter) = (frame.core.mega.as_ref()?, frame.wrapper.converter?);
    let (selected, step) = (frame.side_band.select.as_ref()?, frame.side_band.shift.as_ref()?);
    let pin = |name: &str| frame.core.mega_pin(name).map(|port| &frame.inner[port]);
    let (clock, tam_in, tam_out) = (pin("wrck")?, pin("tam_in")?, pin("tam_out")?);

    module.section("The way to the mega-core's own TAM.");
    let (word, answer) = match mega.chip {
        Some(_) => (module.bus("mega_word", mega.width), module.bus("mega_answer", mega.width)),
        None => (tam_in.clone(), tam_out.clone()),
    };
    let wpi = frame.parallel.wpi.part(0, converter.wires);
    let (wpo, takes_word) = if converter.wires == converter.inner {
        module.assign(&word, wpi);
        (answer.clone(), step.clone())
    } else {
        let (wpo, takes_word) = (module.bus("mega_wpo", converter.wires), module.wire("mega_step"));
        let block =
            converter_module(frame.soc, &format!("{}_converter", frame.wrapper.suffix), converter);
        let instance = (module.adopt(block, "u_converter").inputs(frame.serial.clock_and_reset()))
            .input("selected", selected)
            .input("step", step)
            .input("wpi", wpi)
            .output("wpo", &wpo)
            .output("word", &word)
            .output("takes_word", &takes_word)
            .input("answer", &answer);
        module.add(instance);
        (wpo, takes_word)
    };

    // The mega-core is clocked during a reset too, in case any of its resets is synchronous.
    let enable = Expr::any([takes_word.all(), !frame.serial.wrstn.all()]);
    module.cell(
        CellKind::ClockGate,
        "u_mega_clock_gate",
        [frame.serial.wrck.all(), enable, clock.all()],
    );

    if let Some(reset) = pin("wrstn") {
        module.assign(reset, frame.serial.wrstn.all().and(selected.all()));
        let mut control = (module.block(Block::MegaControl, "u_mega_control"))
            .number("TAM_WIDTH", tam_in.width())
            .number("WIDTH", mega.width)
            .input("word", &word)
            .output("answer", &answer);
        for (id, port) in frame.core.mega_pins() {
            let is_shared = [clock, reset].contains(&&frame.inner[id]);
            let direction = if is_shared { Direction::Input } else { port.direction.opposite() };
            control = control.connect(direction, port.name.clone(), &frame.inner[id]);
        }
        module.add(control);
    }
    Some((wpo, selected.clone()))
}

fn converter_module(soc: &Soc, suffix: &str, converter: Converter) -> Built {
    let Converter { wires, inner } = converter;
    let (phases, waiting, late) =
        (inner / converter.grain(), converter.input_buffer(), converter.output_buffer());
    let mut module = Structure::new(soc, suffix);
    module.describe(format!(
        "Type {} converter between {wires} wires and a mega-core's {inner}. Words are cut from one stream of bits, \
         the lowest first, and the mega-core takes one in the step that completes it. The pattern repeats after \
         {phases} steps.",
        if converter.is_type_two() { "II" } else { "I" }
    ));
    let serial = SerialControl::new();
    module.inputs(serial.clock_and_reset());
    let [selected, step] = module.scalar_inputs(["selected", "step"]);
    let wpi = module.input(Net::vector("wpi", wires));
    let wpo = module.output(Net::vector("wpo", wires));
    let word = module.output(Net::vector("word", inner));
    let takes_word = module.output(Net::scalar("takes_word"));
    let answer = module.input(Net::vector("answer", inner));

    module.section("The step in the pattern.");
    let last = u64::from(phases - 1);
    let phase =
        module.counter("phase", Literal::width_for(last), last, true, !selected.all(), step.all());
    // Each step, with the bits of the next word that came before it.
    let steps = (0..phases)
        .map(|at| (phase.all().compare("==", at.into()), at * wires % inner))
        .collect_vec();
    let complete = steps.iter().filter(|(_, before)| before + wires >= inner).collect_vec();
    let choose = |mut choices: Vec<(Expr, Expr)>| {
        let (_, otherwise) = choices.pop().expect("a pattern has steps, and a word");
        Expr::select(choices, otherwise)
    };
    module.assign(
        &takes_word,
        step.all().and(Expr::any(complete.iter().map(|(now, _)| now.clone()))),
    );

    module.section("The latest stimuli, the newest at the left.");
    let (earlier, stimuli) =
        (module.bus("earlier", waiting), module.bus("stimuli", waiting + wires));
    module.assign(&stimuli, Expr::concat([earlier.all(), wpi.all()]));
    module.retime(
        "u_earlier",
        &serial.wrck,
        step.all(),
        stimuli.part(wires, waiting),
        earlier.all(),
        waiting,
    );
    module.assign(
        &word,
        choose(
            complete
                .iter()
                .map(|(now, before)| (now.clone(), stimuli.part(waiting - before, inner)))
                .collect(),
        ),
    );

    module.section("The responses, with what the word before has left over at the right.");
    let responses = if late == 0 {
        answer
    } else {
        let (tail, responses) = (module.bus("tail", late), module.bus("responses", late + inner));
        module.assign(&responses, Expr::concat([tail.all(), answer.all()]));
        module.retime(
            "u_tail",
            &serial.wrck,
            takes_word.all(),
            answer.part(inner - late, late),
            tail.all(),
            late,
        );
        responses
    };
    module.assign(
        &wpo,
        choose(
            steps
                .iter()
                .map(|(now, before)| (now.clone(), responses.part(*before, wires)))
                .collect(),
        ),
    );
    module.finish()
}
