//! Puts a chip's test program into the words in which an outer chip plays it to it as a mega-core.

use std::convert::Infallible;

use super::pins::{Pins, Signal};
use super::{Program, Target};
use crate::model::{Logic, Recording};
use crate::soc::Mega;

/// While the schedule runs, a word is `tam_in` and its answer `tam_out`. Otherwise a word is, from
/// bit 0, the operation in two bits, `select_wir` and `wsi`, and its answer `wso` and `test_done`.
pub(crate) fn record(target: &Target) -> Recording {
    let tam_width = target.design.soc.tam.width as usize;
    let width = tam_width.max(Mega::CONTROL_BITS as usize);
    let inputs = [
        Signal::SelectWir,
        Signal::CaptureWr,
        Signal::ShiftWr,
        Signal::UpdateWr,
        Signal::Wsi,
        Signal::TestRun,
        Signal::TamIn,
    ];
    let [select_wir, capture, shift, update, wsi, test_run, tam_in] =
        inputs.map(|pin| Pins::position(&target.pins.inputs, pin));
    let [wso, test_done, tam_out] = [Signal::Wso, Signal::TestDone, Signal::TamOut]
        .map(|pin| Pins::position(&target.pins.outputs, pin));

    let (mut recording, mut has_started) = (Recording::default(), false);
    let Ok(()) = Program::Production.stream::<Infallible>(target, &mut |vector| {
        let (drive, expect, end) = (&vector.drive, &vector.expect, recording.words.len() + width);
        if has_started && drive[test_run] {
            recording.words.extend(&drive[tam_in..][..tam_width]);
            recording.answers.extend(&expect[tam_out..][..tam_width]);
        } else {
            let operation = [drive[capture] || drive[update], drive[shift] || drive[update]];
            // With no operation, `wsi` is free to start the schedule.
            recording.words.extend(
                operation.into_iter().chain([drive[select_wir], drive[wsi] || drive[test_run]]),
            );
            recording.answers.extend([expect[wso], expect[test_done]]);
        }
        recording.words.resize(end, false);
        recording.answers.resize(end, Logic::Zero);
        has_started = drive[test_run];
        Ok(())
    });
    recording
}
